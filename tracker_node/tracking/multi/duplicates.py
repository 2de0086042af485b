"""Finding two tracks that are parts of one object."""

import math

import numpy as np

from tracker_node.foreground.cues import FLOW_X, FLOW_Y, FLOWED
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import is_whole, shared_area, size_of, union_of
from tracker_node.kernels.arithmetic.likelihood import histogram_distance
from tracker_node.kernels.arithmetic.particles import VX, VY
from tracker_node.tracking.multi.track_table import TrackRow

_SHARED_TIME = 0.25  # seconds for which one of them has had no candidate to itself
_BORN_WITHIN = 1.0  # objects that met later have shown that they are two
_BRIEFLY_APART = 1.5  # seconds; so have those that were on their own for longer
_SLIP = 0.7  # the difference of their velocities, against the speed
_HARDLY_APART = 0.6  # the same two for tracks that have flow, which is more exact
_FLOW_SLIP = 0.6
_REGROWTH = 1.6  # against the peak size of the first
_AHEAD_TIME = 1.0  # seconds
_CUT = 0.97  # the share of its peak size under which an object may be partly hidden
_ALIKE = 0.5  # a histogram distance
_SLIVER = 0.4  # the share of that size under which a front is too small to be recognised
_IN_LINE = 0.7  # the share of the narrower one that the other covers


@compiled
def find_duplicates(live: Array, sizes: Array, now: float) -> tuple[int, int]:
    """The rows of one such pair, the lower id first; or -1 twice."""
    for row, first in enumerate(live):
        for other, second in enumerate(live):
            if 0 < first.id < second.id and _are_one(first, second, sizes, now):
                return row, other
    return -1, -1


@compiled
def _are_one(first: TrackRow, second: TrackRow, sizes: Array, now: float) -> bool:
    whole = is_whole(sizes, first.box) and is_whole(sizes, second.box)
    if not whole and _flow_as_one(first, second):
        return True
    if (
        second.apart > _BRIEFLY_APART
        or max(first.alone, second.alone) == now
        or now - min(first.alone, second.alone) <= _SHARED_TIME
    ):
        return False
    halves = _were_born_together(first, second) and _are_stacked(first.box, second.box)
    return (halves and not whole) or _broke_off(first, second)


@compiled
def _flow_as_one(first: TrackRow, second: TrackRow) -> bool:
    """Whether they touch and have one velocity, and the second has hardly been on its own."""
    own, other = first.cues, second.cues
    if (
        own[FLOWED] < 0.5
        or second.apart >= _HARDLY_APART
        or shared_area(first.box, second.box) == 0
    ):
        return False
    slip = math.hypot(own[FLOW_X] - other[FLOW_X], own[FLOW_Y] - other[FLOW_Y])
    return slip < _FLOW_SLIP * math.hypot(own[FLOW_X], own[FLOW_Y])


@compiled
def _broke_off(first: TrackRow, second: TrackRow) -> bool:
    """Whether they are what one was before a post cut it: as large, and moving as one."""
    if shared_area(first.box, second.box) == 0:
        return False
    speed = math.hypot(first.state[VX], first.state[VY])
    slip = math.hypot(first.state[VX] - second.state[VX], first.state[VY] - second.state[VY])
    left, top, right, bottom = union_of(first.box, second.box)
    joined = math.sqrt((right - left) * (bottom - top))
    return slip < _SLIP * speed and joined < _REGROWTH * first.peak_size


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


@compiled
def are_emerging(live: Array, due: Array, hidden: Array) -> Array:
    """Which `due` rows may be the front of an object whose rear is still going behind a post.

    They wait for its id, which they can have once the rear is `hidden`.
    """
    emerging = np.zeros(len(due), np.bool_)
    for index, row in enumerate(due):
        each = live[row]
        for other, rear in enumerate(live):
            # A box slows down as the post cuts it, so look at least its whole size ahead.
            speed = math.hypot(rear.state[VX], rear.state[VY]) + 1e-6
            seconds = max(_AHEAD_TIME, rear.peak_size / speed)
            box, x, y = rear.box, seconds * rear.state[VX], seconds * rear.state[VY]
            path = box[0] + min(x, 0), box[1] + min(y, 0), box[2] + max(x, 0), box[3] + max(y, 0)
            cut = hidden[other] or size_of(box) < _CUT * rear.peak_size
            if rear.id > 0 and each.score == 0 and cut and shared_area(each.box, path) > 0:
                alike = histogram_distance(each.histogram, rear.histogram) < _ALIKE
                sliver = size_of(each.box) < _SLIVER * rear.peak_size
                emerging[index] |= sliver or (alike and not hidden[other])
    return emerging
