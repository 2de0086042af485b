"""Between the canvas that objects live on and the frame that the caller sees. Both are in cells."""

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.foreground.registration import rescaled
from tracker_node.foreground.stabiliser import CameraState, Stabiliser
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.hypothesis import Edges, Hypothesis, states_of

_ONE_ROW = np.zeros(1, np.int32)


def continuous(homography: Array) -> Array:
    """From a homography on indices to one on positions, where a cell's centre is at 0.5."""
    return rescaled(homography, 1.0, 0.5)


class View:
    def __init__(self, backend: Backend, stabiliser: Stabiliser) -> None:
        self._kernels, self._stabiliser = backend.particles, stabiliser
        self.inside: Edges = stabiliser.view()
        self._to_frame: Array | None = None

    def refresh(self) -> None:
        self.inside = self._stabiliser.view()
        still = self._stabiliser.state is CameraState.STILL
        self._to_frame = None if still else continuous(self._stabiliser.to_frame)

    def could_be_parallax(self, each: Hypothesis) -> bool:
        moving = self._to_frame is not None
        return moving and self._stabiliser.parallax.explains(each.state[4], each.state[5])

    def into_frame(self, states: Array) -> Array:
        return states if self._to_frame is None else self._carried(states, self._to_frame)

    def onto_canvas(self, boxes: Array) -> Array:
        if self._to_frame is None:
            return boxes
        return self._carried_boxes(boxes, np.linalg.inv(self._to_frame))

    def carry(self, hypotheses: list[Hypothesis], move: Array) -> None:
        """Take hypotheses along when the canvas moves."""
        landmarks = np.array([[e.box, e.origin, e.anchor] for e in hypotheses]).reshape(-1, 4)
        carried = self._carried_boxes(landmarks, move).reshape(-1, 3, 4).tolist()
        states = self._carried(states_of(hypotheses), move)
        for each, state, boxes in zip(hypotheses, states, carried, strict=True):
            zoom = float(state[2] / each.state[2])
            each.state, each.sides, each.peak_size = state, zoom * each.sides, zoom * each.peak_size
            each.box, each.origin, each.anchor = boxes

    def _carried(self, states: Array, homography: Array) -> Array:
        columns = np.array(states.T[:, None], np.float32, order="C")
        self._kernels.carry(columns, _ONE_ROW, homography)
        return np.ascontiguousarray(columns[:, 0].T)

    def _carried_boxes(self, boxes: Array, homography: Array) -> Array:
        states = np.concatenate(
            [box_math.centres(boxes), box_math.sides(boxes), boxes[:, :2] * 0], axis=1
        )
        return box_math.from_states(self._carried(states, homography))
