"""Whether a motion that the corners agree on is the camera's, or only that of dense traffic.

Vehicles have more corners than a road, and they all go one way. But the road has more area, so each
block of the picture votes for what fits it better: that motion, or none.
"""

import math

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.types import i32
from tracker_node.motion.corner_flow import CornerFlow
from tracker_node.motion.registration import Fit, moved_back

_SIDE = 8  # cells
_NOISE = 0.5  # squared grey levels
_CLEARLY = 2.0  # the ratio of misfits from which a block has a vote
_BEYOND_DOUBT = 0.7  # the share of the corners that spares a fit the vote
# In seconds.
_VOTE_EVERY = 0.2
_VOTE_MEMORY = 0.5


class RestVote:
    """Puts a travelling camera's fit to the vote now and then, and keeps the mean `share`."""

    def __init__(self, flow: CornerFlow) -> None:
        self._flow = flow
        self.restart()

    def restart(self) -> None:
        self.share = self._waited = 0.0
        self._ballot: tuple[Array, Array, Array] | None = None
        self._weight = 0.0

    def observe(self, fit: Fit, under_way: bool, dt: float) -> None:
        if self._ballot:  # a frame late, so it has come back from a GPU before this fit's corners
            self.share += self._weight * share_at_rest(*self._ballot)
            self._ballot = None
        self._waited += dt
        if self._waited >= _VOTE_EVERY:
            self._weight, self._waited = -math.expm1(-self._waited / _VOTE_MEMORY), 0.0
            self.share *= 1 - self._weight
            if under_way and fit.agreement < _BEYOND_DOUBT:
                self._ballot = *self._flow.ask_for_greys(), fit.homography


def share_at_rest(before: Array, after: Array, homography: Array) -> float:
    """Of the blocks that can tell, between two small grey images. 0 if none can."""
    return _share_at_rest(before, after, moved_back(after, homography))


@compiled
def _share_at_rest(before: Array, unmoved: Array, moved: Array) -> float:
    resting = moving = 0
    for top in range(0, before.shape[0] - _SIDE + 1, _SIDE):
        for left in range(0, before.shape[1] - _SIDE + 1, _SIDE):
            ratio = _misfit(before, moved, top, left) / _misfit(before, unmoved, top, left)
            resting, moving = resting + (ratio > _CLEARLY), moving + (ratio < 1 / _CLEARLY)
    return resting / max(resting + moving, 1)


@compiled
def _misfit(before: Array, after: Array, top: int, left: int) -> float:
    """The variance of the difference, which a change of exposure hardly touches."""
    total = squares = 0
    for y in range(top, top + _SIDE):
        for x in range(left, left + _SIDE):
            step = i32(after[y, x]) - i32(before[y, x])
            total, squares = total + step, squares + step * step
    return squares / _SIDE**2 - (total / _SIDE**2) ** 2 + _NOISE
