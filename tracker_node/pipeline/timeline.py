"""From the stamps that cameras really send to seconds that a tracker can use."""

from typing import Any

from tracker_node.tracking.runtime.clock import LONGEST_SLIP


def nanoseconds(header: Any) -> int:
    return int(header.stamp.sec * 10**9 + header.stamp.nanosec)


class Timeline:
    """Counts from the first frame, which keeps the nanoseconds that a float since 1970 would lose.

    While stamps are zero, repeated or a little behind, time goes on by the frames' arrival.
    """

    def __init__(self) -> None:
        self.step = 0  # nanoseconds from the frame before; negative after a jump back
        self.advance = 0  # the same by the stamps alone; 0 where they do not tell
        self.slip = 0  # by which the stamp is behind an earlier one, if that is no jump
        self.by_arrival = False
        self._now = self._stamp = self._borrowed = 0
        self._arrival: int | None = None

    def age_of(self, stamp: int) -> float:
        """The seconds by which it is before the latest frame's. A stamp of zero is that."""
        return (self._stamp - stamp) / 1e9 if stamp else 0.0

    def tick(self, stamp: int, arrival: int) -> float:
        if self._arrival is not None:
            advance, waited = stamp - self._stamp, max(arrival - self._arrival, 0)
            slipped = self.slip
            self.slip = -advance if stamp and -LONGEST_SLIP * 1e9 <= advance < 0 else 0
            self.by_arrival = not stamp or not advance or bool(self.slip)
            self.advance = advance if stamp and self._stamp and not (self.slip or slipped) else 0
            # The repeats of a coarse stamp have used up some of its next step, or all of it.
            used_up = self._borrowed and (0 < advance <= self._borrowed or not self._stamp)
            self.step = waited if self.by_arrival or used_up else advance - self._borrowed
            self._borrowed = self._borrowed + waited if self.by_arrival else 0
            self._now += self.step
        self._stamp, self._arrival = stamp if stamp and not self.slip else self._stamp, arrival
        return self._now / 1e9
