"""Finding two tracks that are parts of one object."""

import math

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import is_whole, size_of
from tracker_node.tracking.multi.track_table import TrackRow

_SHARED_TIME = 0.25  # seconds for which one of them has had no candidate to itself
_BORN_WITHIN = 1.0  # objects that met later have shown that they are two
_IN_LINE = 0.7  # the share of the narrower one that the other covers


@compiled
def find_duplicates(live: Array, sizes: Array, now: float) -> tuple[int, int]:
    """The rows of one such pair, the lower id first; or -1 twice."""
    for row, first in enumerate(live):
        if first.id == 0 or first.alone == now:
            continue
        for other, second in enumerate(live):
            if (
                second.id > first.id
                and second.alone < now
                and now - min(first.alone, second.alone) > _SHARED_TIME
                and _were_born_together(first, second)
                and _are_stacked(first.box, second.box)
                and not (is_whole(sizes, first.box) and is_whole(sizes, second.box))
            ):
                return row, other
    return -1, -1


@compiled
def _were_born_together(first: TrackRow, second: TrackRow) -> bool:
    apart = math.hypot(first.origin[0] - second.origin[0], first.origin[2] - second.origin[2])
    near = apart < 2 * max(size_of(first.box), size_of(second.box))
    return near and abs(first.born - second.born) < _BORN_WITHIN


@compiled
def _are_stacked(a: Array, b: Array) -> bool:
    """Whether one stands on the other, or lies within it."""
    in_line = min(a[2], b[2]) - max(a[0], b[0]) > _IN_LINE * min(a[2] - a[0], b[2] - b[0])
    gap, height = max(a[1], b[1]) - min(a[3], b[3]), max(a[3], b[3]) - min(a[1], b[1])
    return in_line and gap < 0.5 * height
