"""From stamps to the time between frames."""

import math

_FIRST_INTERVAL = 1 / 30
_LONGEST_STEP = 5.0  # seconds; no prediction is worth anything past it


class FrameClock:
    def __init__(self) -> None:
        self._stamp: float | None = None
        self.interval = _FIRST_INTERVAL

    def tick(self, stamp: float) -> bool:
        """Take a frame's stamp and say whether time went on. If not, `interval` stays as it was."""
        stamp = float(stamp)
        if not math.isfinite(stamp):
            raise ValueError(f"the stamp must be a finite number of seconds, not {stamp}")
        elapsed, self._stamp = 0.0 if self._stamp is None else stamp - self._stamp, stamp
        # Whole microseconds, so that the result does not depend on how the caller rounded.
        self.interval = min(max(round(elapsed, 6), 0), _LONGEST_STEP) or self.interval
        return elapsed >= 0
