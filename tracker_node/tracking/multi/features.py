"""What a frame says of whether each track is an object. Each feature is of about the size of 1."""

import math
from typing import Any

import numpy as np

from tracker_node.foreground.evidence import DOUBT, FILL, MEAN, PEAK, SPEED, TEXTURE
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import area_of, assign_values, shared_area, size_of
from tracker_node.kernels.arithmetic.particles import VX, VY
from tracker_node.tracking.multi.table import TrackRow

FEATURES = (
    *("matched", "exclusive", "grouped", "fit", "slip"),  # its association
    *("peak", "mean", "fill", "doubt", "speed", "texture"),  # its measurement's cues
    *("foreground", "own foreground", "size", "shrinkage", "border", "in view"),  # its box
    *("covered", "covering", "relative speed", "younger"),  # its nearest neighbour
    *("age", "unseen", "occluded", "exclusive time", "drift", "travel"),  # its history
    *("camera moves", "interval"),
    *("off centre", "fixed"),  # as captions and parts of the vehicle are
)


@compiled
def features_of(
    tracks: Array,
    observations: Array,
    support: Array,
    grid: tuple[int, int],
    camera_moves: bool,
    dt: float,
) -> Array:
    """(tracks, FEATURES), from their `observations` of motion."""
    table = np.empty((len(tracks), len(FEATURES)), np.float32)
    of_frame = 1.0 * camera_moves, _squashed(dt, 0.1)
    for row, each in enumerate(tracks):
        seen = observations[row]
        values = _association(each, seen) + _cues(seen.cues) + _box(each, support[row], grid)
        values_after = _history(each) + of_frame + _in_picture(each, grid, camera_moves)
        assign_values(table[row], values + _neighbour(tracks, row) + values_after)
    return table


@compiled
def _association(each: TrackRow, seen: Any) -> tuple[float, ...]:
    x, y, doubt = seen.velocity
    slip = math.hypot(x - each.state[VX], y - each.state[VY]) / (math.hypot(x, y) + 3)
    slip = _squashed(slip, 0.5) * (doubt < np.inf)
    return 1.0 * (seen.match >= 0), 1.0 * seen.exclusive, 1.0 * seen.grouped, 1.0 * seen.fit, slip


@compiled
def _cues(cues: Array) -> tuple[float, ...]:
    doubt, speed = _squashed(cues[DOUBT], 0.15), _squashed(cues[SPEED], 6.0)
    return _odds(cues[PEAK]), _odds(cues[MEAN]), 1.0 * cues[FILL], doubt, speed, 1.0 * cues[TEXTURE]


@compiled
def _box(each: TrackRow, support: Array, grid: tuple[int, int]) -> tuple[float, ...]:
    size, view = size_of(each.box), (0.0, 0.0, 1.0 * grid[1], 1.0 * grid[0])
    return (
        1.0 * support[0],
        1.0 * support[1],
        _squashed(size, 12.0),
        1 - size / each.peak_size,
        1.0 * each.at_border,
        shared_area(each.box, view) / area_of(each.box),
    )


@compiled
def _history(each: TrackRow) -> tuple[float, ...]:
    return (
        _squashed(each.age, 0.5),
        _squashed(each.unseen, 0.3),
        _squashed(each.occluded, 0.7),
        _squashed(each.exclusive_time, 1.0),
        _squashed(math.hypot(each.drift[0], each.drift[1]), 0.3),
        _squashed(each.travel, 1.0),
    )


@compiled
def _in_picture(each: TrackRow, grid: tuple[int, int], camera_moves: bool) -> tuple[float, float]:
    x, y = each.state[0], each.state[1]
    off_centre = min(max(abs(2 * x / grid[1] - 1), abs(2 * y / grid[0] - 1)), 1.0)
    wander = math.hypot(x - each.anchor[0], y - each.anchor[1])
    fixed = camera_moves * (1 - _squashed(wander, 3.0)) * _squashed(each.age, 0.3)
    return off_centre, fixed * off_centre**2


@compiled
def _neighbour(tracks: Array, row: int) -> tuple[float, float, float, float]:
    """Of the confirmed track that covers most of this one."""
    each: TrackRow = tracks[row]
    most, found = 0.0, (0.0, 0.0, 0.0, 0.0)
    for index, other in enumerate(tracks):
        shared = 1.0 * shared_area(each.box, other.box)
        if index != row and other.id > 0 and shared > most:
            speed = math.hypot(each.state[VX] - other.state[VX], each.state[VY] - other.state[VY])
            relative = _squashed(speed / size_of(each.box), 0.5)
            younger = 1.0 * (each.exclusive_time < other.exclusive_time)
            most, found = (
                shared,
                (shared / area_of(each.box), shared / area_of(other.box), relative, younger),
            )
    return found


@compiled
def _squashed(value: float, scale: float) -> float:
    return value / (value + scale)


@compiled
def _odds(probability: float) -> float:
    """Stretched near 1, where most of the difference between objects and clutter lies."""
    return -0.25 * math.log(1.01 - probability)
