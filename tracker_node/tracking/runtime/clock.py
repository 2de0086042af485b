"""From stamps to the time between frames."""

import logging
import math

_log = logging.getLogger("tracker_node")
LONGEST_SLIP = 0.5  # seconds by which a stamp may step back without time having jumped
_FIRST_INTERVAL = 1 / 30
_LONGEST_STEP = 5.0  # seconds; no prediction is worth anything past it
_SLOW_STEP, _SLOW_STEPS = 2.0, 3  # seconds, and how many in a row are no mere pause


class FrameClock:
    def __init__(self) -> None:
        self.latest = -math.inf  # the latest stamp since time last jumped back
        self.interval = _FIRST_INTERVAL
        self._borrowed = 0.0  # by the frames whose stamps have slipped since
        self._slow_steps = 0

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
        self._slow_steps = self._slow_steps + 1 if step > _SLOW_STEP else 0
        if self._slow_steps == _SLOW_STEPS:
            _log.warning(
                "The frames are %g s apart, which is too slow to track by. Stamps must be in "
                "seconds, and for a time lapse give the rate at which it plays, as --fps does",
                round(step, 1),
            )
        return elapsed >= 0
