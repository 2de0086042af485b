"""Between the canvas that objects live on and the frame that the caller sees. Both are in cells."""

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.filters.particle_bank import carried_states
from tracker_node.foreground.stabiliser import CameraState, Stabiliser
from tracker_node.kernels import Array
from tracker_node.motion.homography import inverse, rescaled


def continuous(homography: Array) -> Array:
    """From a homography on indices to one on positions, where a cell's centre is at 0.5."""
    return rescaled(homography, 1.0, 0.5)


class View:
    def __init__(self, stabiliser: Stabiliser) -> None:
        self._stabiliser = stabiliser
        self.refresh()

    def refresh(self) -> None:
        self.inside = self._stabiliser.view()
        still = self._stabiliser.state is CameraState.STILL
        self._to_frame = None if still else continuous(self._stabiliser.to_frame)

    def into_frame(self, states: Array) -> Array:
        return states.copy() if self._to_frame is None else carried_states(states, self._to_frame)

    def boxes_in_frame(self, boxes: Array) -> Array:
        return boxes if self._to_frame is None else _carried_boxes(boxes, self._to_frame)

    def onto_canvas(self, boxes: Array) -> Array:
        if self._to_frame is None:
            return boxes
        return _carried_boxes(boxes, inverse(self._to_frame))


def carry_tracks(rows: Array, move: Array) -> None:
    """Take hypotheses along when the canvas moves."""
    if not len(rows):
        return
    states = carried_states(rows["state"], move)
    zooms = states[:, 2] / rows["state"][:, 2]
    rows["state"] = states
    rows["sides"] *= zooms[:, None]
    rows["peak_size"] *= zooms
    rows["reach"] *= zooms
    for field in "box", "origin", "anchor":
        rows[field] = _carried_boxes(rows[field], move)


def _carried_boxes(boxes: Array, homography: Array) -> Array:
    states = np.concatenate([box_math.centres(boxes), box_math.sides(boxes), boxes[:, :2] * 0], 1)
    return box_math.from_states(carried_states(states, homography))
