"""When a hypothesis that is tracked by its motion is given up."""

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import is_odd, size_of
from tracker_node.tracking.multi.track_table import TrackRow

_TENTATIVE_GAP = 0.1  # seconds unseen that end an unconfirmed hypothesis
_TENTATIVE_LIFE = 4.0
_UNCLAIMED_TIME = 1.3  # seconds that an object may hide behind others
_COASTING_TRAVEL = 0.7  # sizes
_PARALLAX = 0.6
_RIDING_TIME = 0.2
_SPECK = 0.7  # as a share of the least size
# Only an object that has come some way, and is still itself, may stand for `stop_time`.
_PATIENCE = 4.0
_SETTLED_TRAVEL = 1.5
_SETTLED_NOVELTY = 0.2
_SETTLED_SIZE = 0.55  # as a share of its peak size


@compiled
def find_ended(
    live: Array, sizes: Array, least_size: float, times: tuple[float, float, float], now: float
) -> Array:
    """A mask over the rows. `times` are the settings confirm_time, coast_time and stop_time."""
    confirm_time, coast_time, stop_time = times
    ended = np.empty(len(live), np.bool_)
    for row, each in enumerate(live):
        if each.id == 0:
            stale = now - each.born > _TENTATIVE_LIFE + confirm_time
            ended[row] = stale or now - each.seen > _TENTATIVE_GAP
        else:
            speck = size_of(each.box) < _SPECK * least_size
            ended[row] = speck or _has_gone(each, sizes, coast_time, stop_time, now)
    return ended


@compiled
def _has_gone(
    each: TrackRow, sizes: Array, coast_time: float, stop_time: float, now: float
) -> bool:
    dwindled = size_of(each.box) < _SETTLED_SIZE * each.peak_size
    settled = each.travelled > _SETTLED_TRAVEL and each.novelty > _SETTLED_NOVELTY and not dwindled
    coasts = not each.at_border and each.travelled > _COASTING_TRAVEL
    # Without a candidate, what is left of a leaving object would ride on the next one.
    rides = now - each.matched > _RIDING_TIME and (
        dwindled if each.at_border else is_odd(sizes, each.box)
    )
    return (
        rides
        or each.parallax > _PARALLAX
        or now - each.seen > (coast_time if coasts else 0)
        or each.unclaimed > _UNCLAIMED_TIME
        or now - each.moved > (stop_time if settled else min(_PATIENCE, stop_time))
    )
