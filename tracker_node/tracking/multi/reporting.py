"""From a scene's hypotheses to the caller's tracks."""

import math
import struct

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values, box_of
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.track import Track, TrackState

_ROWS, _COLUMNS = 8, 6  # of a track in the table
_ROW = struct.Struct(f"{_COLUMNS}d")  # gives the tuples that a `Track` holds, in one step


def report(scene: Scene, shape: tuple[int, ...]) -> list[Track]:
    """The tracks by id, in an image of `shape`."""
    live, labels = scene.life.live, scene.life.labels
    states = scene.view.into_frame(live["state"])
    table = _tabulate(live, states, scene.scale, shape[1], shape[0], scene.guided, scene.now)
    rows = tuple(_ROW.iter_unpack(table.tobytes()))
    tracks = sorted(rows[first : first + _ROWS] for first in range(0, len(rows), _ROWS))
    return [_track(each, labels) for each in tracks]


def _track(rows: tuple[tuple[float, ...], ...], labels: Array) -> Track:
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
        label=labels[int(slot)],
    )


@compiled
def _tabulate(
    live: Array, states: Array, scale: float, width: int, height: int, guided: bool, now: float
) -> Array:
    """For each track a row of facts, one of the clipped box and the velocity, the covariance."""
    table, count = np.empty((len(live), _ROWS, _COLUMNS)), 0
    for index, each in enumerate(live):
        rows, (left, top, right, bottom) = table[count], box_of(states[index])
        left, top = max(scale * left, 0.0), max(scale * top, 0.0)
        right, bottom = min(scale * right, width), min(scale * bottom, height)
        rows[0, 0], rows[0, 1], rows[0, 2] = each.id, each.slot, each.visible
        confidence = 0.5 + 0.5 * math.tanh(0.5 * each.log_odds)
        assign_values(rows[0, 3:], (confidence, now - each.born, each.effective))
        velocity = scale * states[index, 4], scale * states[index, 5]
        assign_values(rows[1], (left, top, right - left, bottom - top, velocity[0], velocity[1]))
        for row in range(6):
            for column in range(6):
                rows[2 + row, column] = scale * scale * each.covariance[row, column]
        count += each.id > 0 and (each.visible or not guided) and left < right and top < bottom
    return table[:count]
