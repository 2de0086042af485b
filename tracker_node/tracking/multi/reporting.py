"""From a scene's hypotheses to the caller's tracks."""

import math
import struct

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values
from tracker_node.kernels.arithmetic.particles import VX, VY
from tracker_node.tracking.multi.identity import Identities
from tracker_node.tracking.multi.life import is_reported, is_visible
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.track import Track, TrackState

_ROWS, _COLUMNS = 8, 6  # of a track in the table
_ROW = struct.Struct(f"{_COLUMNS}d")  # gives the tuples that a `Track` holds, in one step


def report(scene: Scene, shape: tuple[int, ...]) -> list[Track]:
    """The tracks by id, in an image of `shape`."""
    table = _tabulate(
        scene.tracks, scene.scale, (shape[0], shape[1]), scene.only_detected, scene.waited
    )
    rows = tuple(_ROW.iter_unpack(table.tobytes()))
    tracks = sorted(rows[first : first + _ROWS] for first in range(0, len(rows), _ROWS))
    return [_track(each, scene.identities) for each in tracks]


def _track(rows: tuple[tuple[float, ...], ...], identities: Identities) -> Track:
    (identity, slot, visible, confidence, age, effective), (x, y, width, height, vx, vy) = rows[:2]
    return Track(
        id=int(identity),
        state=TrackState.TRACKED if visible else TrackState.COASTING,
        box=(x, y, width, height),
        velocity=(vx, vy),
        covariance=rows[2:],
        confidence=confidence,
        age=age,
        effective_particles=effective,
        label=identities.label(int(slot)),
    )


@compiled
def _tabulate(
    tracks: Array,
    scale: float,
    shape: tuple[int, int],
    only_detected: bool,
    waited: float,
) -> Array:
    """For each track a row of facts, one of the clipped box and the velocity, the covariance."""
    table, count = np.empty((len(tracks), _ROWS, _COLUMNS)), 0
    for each in tracks:
        rows, (left, top, right, bottom) = table[count], each.box
        left, top = max(scale * left, 0.0), max(scale * top, 0.0)
        right, bottom = min(scale * right, shape[1]), min(scale * bottom, shape[0])
        rows[0, 0], rows[0, 1], rows[0, 2] = each.id, each.slot, is_visible(each)
        confidence = 0.5 + 0.5 * math.tanh(0.5 * each.log_odds)
        assign_values(
            rows[0, 3:], (confidence, each.age + each.inherited_age + waited, each.effective)
        )
        velocity = scale * each.state[VX], scale * each.state[VY]
        assign_values(rows[1], (left, top, right - left, bottom - top, velocity[0], velocity[1]))
        for row in range(6):
            for column in range(6):
                rows[2 + row, column] = scale * scale * each.covariance[row, column]
        count += is_reported(each, only_detected) and left < right and top < bottom
    return table[:count]
