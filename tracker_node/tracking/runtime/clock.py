"""From stamps to the time between frames."""

import math

LONGEST_SLIP = 0.5  # seconds by which a stamp may step back without time having jumped
_FIRST_INTERVAL = 1 / 30
_LONGEST_STEP = 5.0  # seconds; no prediction is worth anything past it


class FrameClock:
    def __init__(self) -> None:
        self.latest = -math.inf  # the latest stamp since time last jumped back
        self.interval = _FIRST_INTERVAL
        self._borrowed = 0.0  # by the frames whose stamps have slipped since

    def tick(self, stamp: float) -> bool:
        """Take a frame's stamp and say whether time went on. If not, `interval` stays as it was."""
        stamp = float(stamp)
        if not math.isfinite(stamp):
            raise ValueError(f"the stamp must be a finite number of seconds, not {stamp}")
        elapsed = stamp - self.latest if math.isfinite(self.latest) else 0.0
        if -LONGEST_SLIP <= elapsed < 0:
            self._borrowed += self.interval
            return True
        step = max(elapsed - self._borrowed, self.interval) if self._borrowed else elapsed
        self.latest, self._borrowed = stamp, 0.0
        # Whole microseconds, so that the result does not depend on how the caller rounded.
        self.interval = min(max(round(step, 6), 0), _LONGEST_STEP) or self.interval
        return elapsed >= 0
