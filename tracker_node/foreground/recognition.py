"""Holding an object by its colours when the mask loses it.

Near where it should be, cells join the foreground whose colour is far likelier on the object than
on the ground around it. A track that sits on the ground has no such colours, and gets no help.
"""

import math

import numpy as np

from tracker_node.foreground.evidence import Evidence
from tracker_node.foreground.expected import Expected
from tracker_node.kernels import Array, Backend, compiled

_MOST_OBJECTS = 8  # in a frame, which bounds the cost
_FADED = 0.6  # the share of its usual foreground under which an object needs help
# In sizes of the object.
_MARGIN = 0.15
_BLIND_MARGIN = 0.55  # when the camera's motion is not known
_SURROUND = 0.6
_RAREST = 0.002  # the share of the ground that any colour is taken to have


class Recogniser:
    def __init__(self, backend: Backend, colour_bins: Array, everywhere: Array) -> None:
        self._backend, self._bins, self._everywhere = backend, colour_bins, everywhere

    def restore(self, expected: Expected, runs: Array, blind: bool, evidence: Evidence) -> bool:
        """Add the objects that have faded from the foreground's `runs`. Says whether any had."""
        rows, boxes = _faded(expected, runs, _BLIND_MARGIN if blind else _MARGIN)
        if not len(rows):
            return False
        kernels = self._backend
        around = kernels.likelihood.count_colours(self._everywhere, self._bins, _surrounds(boxes))
        ground = around.reshape(len(rows), -1, around.shape[2]).sum(axis=1)
        ground /= np.maximum(ground.sum(axis=1, keepdims=True), 1)
        ratios = expected.histograms[rows].mean(axis=1) / (ground + np.float32(_RAREST))
        kernels.guiding.mark_own_colours(
            self._bins, boxes, ratios, evidence.foreground, evidence.changed
        )
        return True


@compiled
def _faded(expected: Expected, runs: Array, margin: float) -> tuple[Array, Array]:
    """The rows of the oldest objects that need help, and their edges and margins."""
    rows, boxes = np.empty(_MOST_OBJECTS, np.int64), np.empty((_MOST_OBJECTS, 5), np.float32)
    count = 0
    for row, box in enumerate(expected.boxes):
        if not expected.confirmed[row] or count == _MOST_OBJECTS:
            continue
        area, cells = (box[2] - box[0]) * (box[3] - box[1]), 0.0
        reach = margin * math.sqrt(area) + 1
        for run in runs:
            if box[1] - reach <= run[0] < box[3] + reach:
                cells += max(min(run[2], box[2] + reach) - max(run[1], box[0] - reach), 0.0)
        if cells <= _FADED * expected.fills[row] * area:
            for edge in range(4):
                boxes[count, edge] = box[edge]
            rows[count], boxes[count, 4] = row, reach
            count += 1
    return rows[:count], boxes[:count]


@compiled
def _surrounds(boxes: Array) -> Array:
    """Four boxes for each, which lie around its margin like the blades of a pinwheel."""
    sides = np.empty((4 * len(boxes), 4), np.float32)
    for row, box in enumerate(boxes):
        width = _SURROUND * math.sqrt((box[2] - box[0]) * (box[3] - box[1])) + 3
        for side in range(4):
            for edge in range(4):
                outwards = 1 if edge > 1 else -1
                beyond = width * (edge == side or edge == (side + 1) % 4)
                sides[4 * row + side, edge] = box[edge] + outwards * (box[4] + beyond)
            sides[4 * row + side, (side + 2) % 4] = box[side] + (box[4] if side > 1 else -box[4])
    return sides
