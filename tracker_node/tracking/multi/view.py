"""Between the canvas that objects live on and the frame that the caller sees. Both are in cells."""

import numpy as np

from tracker_node.foreground.stabiliser import CameraState, Stabiliser
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values, box_of
from tracker_node.kernels.arithmetic.particles import HEIGHT, STATE_SIZE, WIDTH, carry_particle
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
        states = np.array(states, np.float32, order="C")
        if self._to_frame is not None:
            _convert_states(states, self._to_frame.astype(np.float32))
        return states

    def boxes_in_frame(self, boxes: Array) -> Array:
        return boxes if self._to_frame is None else _carried_boxes(boxes, self._to_frame)

    def onto_canvas(self, boxes: Array) -> Array:
        if self._to_frame is None:
            return boxes
        return _carried_boxes(boxes, inverse(self._to_frame))


def carry_tracks(rows: Array, move: Array) -> None:
    """Take hypotheses along when the canvas moves. Their sizes are left to `growth.py`."""
    _carry_tracks(rows, move.astype(np.float32))


def _carried_boxes(boxes: Array, homography: Array) -> Array:
    carried = np.array(boxes, np.float32, order="C")
    _carry_boxes(carried, homography.astype(np.float32))
    return carried


@compiled
def _carry_tracks(rows: Array, move: Array) -> None:
    for each in rows:
        each.reach *= carry_particle(each.state[:, None, None], 0, 0, move)
        assign_values(each.box, box_of(each.state))
        _carry_box(each.origin, move)
        _carry_box(each.anchor, move)


@compiled
def _carry_boxes(boxes: Array, homography: Array) -> None:
    for box in boxes:
        _carry_box(box, homography)


@compiled
def _carry_box(box: Array, homography: Array) -> None:
    state = np.zeros(STATE_SIZE, np.float32)
    for axis in range(2):
        state[axis], state[WIDTH + axis] = (
            (box[axis] + box[axis + 2]) / 2,
            box[axis + 2] - box[axis],
        )
    _convert(state, homography)
    assign_values(box, box_of(state))


@compiled
def _convert_states(states: Array, homography: Array) -> None:
    for state in states:
        _convert(state, homography)


@compiled
def _convert(state: Array, homography: Array) -> None:
    zoom = carry_particle(state[:, None, None], 0, 0, homography)
    state[WIDTH], state[HEIGHT] = zoom * state[WIDTH], zoom * state[HEIGHT]
