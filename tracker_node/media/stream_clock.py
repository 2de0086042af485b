"""The times of a live source's frames."""

import time

_LEAP = 2.0  # seconds by which a stream's own time may run ahead in one step
_DRIFT = 1.001  # more than any two clocks differ by


class StreamClock:
    """Frames are spaced as the sender took them, or by their arrival where it does not say."""

    def __init__(self) -> None:
        self._seconds, self._stamp, self._arrival = 0.0, 0, 0
        self._own: float | None = None

    def connect(self) -> None:
        """The sender's times start anew."""
        self._own = None

    def tick(self, own: float | None, arrival: int) -> tuple[float, int]:
        """Seconds from the first frame, and a Unix stamp in nanoseconds that is never ahead."""
        waited = max(arrival - self._arrival, 0) / 1e9 if self._arrival else 0.0
        step = self._step(own, waited)
        self._seconds += step or waited
        self._stamp = min(self._stamp + round(step * _DRIFT * 1e9), arrival) if step else arrival
        self._own, self._arrival = own, arrival
        return self._seconds, self._stamp

    def time_until(self, own: float | None) -> float:
        """Until a frame that has come early is due."""
        return max(self._step(own, 0) - (time.time_ns() - self._stamp) / 1e9, 0)

    def _step(self, own: float | None, waited: float) -> float:
        step = 0 if own is None or self._own is None else own - self._own
        return step if 0 < step < waited + _LEAP else 0
