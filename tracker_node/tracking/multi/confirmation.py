"""When a new hypothesis has shown that it is an object.

An object must travel, and the more it resembles clutter the farther.
"""

import math

import numpy as np

from tracker_node.kernels import Array, Edges, compiled
from tracker_node.kernels.arithmetic.boxes import (
    area_of,
    is_odd,
    shared_area,
    shift_between,
    size_of,
)
from tracker_node.tracking.multi.track_table import TrackRow

_LEAST_SIGHTINGS = 3
_TRAVEL = 0.11  # in its own sizes
_LEAST_TRAVEL = 0.012  # in frame sizes
_LEAST_NOVELTY = 0.26
_CROWDING = 0.5  # more travel for each doubtful neighbour
_NEAR = 0.15  # in frame sizes
_MOST_PARALLAX = 0.25
_NOVEL = 0.53  # the novelty below which it must travel farther
_FAMILIAR_TRAVEL = 10.0  # how many times farther, with no novelty at all
_ODD_TRAVEL = 4.0
_PLAIN_SIZE = 0.07  # in frame sizes
_PLAIN_TIME = 0.6  # seconds after which a large, novel object needs no travel
_AHEAD_TIME = 1.0
_APPENDAGE = 0.7  # as a share of the other's size
_FRINGE = 0.6
_LARGEST_OVERLAP = 0.5


@compiled
def find_due(
    live: Array,
    sizes: Array,
    allowed: tuple[float, float],
    frame_size: float,
    view: Edges,
    least_age: float,
    now: float,
) -> Array:
    """The rows that have earned an id. `allowed` is the least and the largest size."""
    due, count = np.empty(len(live), np.int64), 0
    for row, each in enumerate(live):
        due[count] = row
        count += (
            each.id == 0
            and each.alone == now
            and each.sightings >= _LEAST_SIGHTINGS
            and now - each.born >= least_age
            and each.parallax < _MOST_PARALLAX
            and each.novelty > _LEAST_NOVELTY
            and allowed[0] <= size_of(each.box) <= allowed[1]
            and shift_between(each.origin, each.box, view)
            >= _travel_needed(each, live, sizes, frame_size, now)
            and not _is_part_of_another(each, live)
        )
    return due[:count]


@compiled
def _travel_needed(
    each: TrackRow, live: Array, sizes: Array, frame_size: float, now: float
) -> float:
    size, clutter = size_of(each.box), 0
    for other in live:
        if other.id == 0 and other.novelty < _NOVEL and other.slot != each.slot:
            distance = math.hypot(other.box[0] - each.box[0], other.box[1] - each.box[1])
            clutter += distance < _NEAR * frame_size
    needed = max(_TRAVEL * size, _LEAST_TRAVEL * frame_size) * (1 + _CROWDING * clutter)
    needed *= 1 + _FAMILIAR_TRAVEL * max(1 - each.novelty / _NOVEL, 0)
    if is_odd(sizes, each.box):
        return needed * _ODD_TRAVEL
    if size > _PLAIN_SIZE * frame_size and not _is_ahead_of_another(each, live):
        return needed * (1 - (now - each.born) / _PLAIN_TIME)
    return needed


@compiled
def _is_part_of_another(each: TrackRow, live: Array) -> bool:
    """Whether it lies in a confirmed object, or is small and hangs on one as a shadow does."""
    shared = 0.0
    for other in live:
        if other.id > 0:
            box, size = other.box, size_of(other.box)
            fringe = _FRINGE * size * (size_of(each.box) < _APPENDAGE * size)
            grown = box[0] - fringe, box[1] - fringe, box[2] + fringe, box[3] + fringe
            shared += shared_area(each.box, grown)
    return shared > _LARGEST_OVERLAP * area_of(each.box)


@compiled
def _is_ahead_of_another(each: TrackRow, live: Array) -> bool:
    """Whether it could be the front of a confirmed object that is passing behind a post."""
    for other in live:
        box, x, y = other.box, _AHEAD_TIME * other.state[4], _AHEAD_TIME * other.state[5]
        path = box[0] + min(x, 0), box[1] + min(y, 0), box[2] + max(x, 0), box[3] + max(y, 0)
        if other.id > 0 and shared_area(each.box, path) > 0:
            return True
    return False
