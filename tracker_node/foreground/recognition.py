"""Holding an object by its colours when the mask loses it.

Near where it should be, cells join the foreground whose colour is far likelier on the object than
on the ground around it. A track that sits on the ground has no such colours, and gets no help.
"""

import math

import numpy as np

from tracker_node.foreground.evidence import Evidence
from tracker_node.foreground.expected import Expected
from tracker_node.kernels import Array, Backend, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values
from tracker_node.kernels.arithmetic.recognition import COLUMNS, FADED, MARGIN

_MOST_OBJECTS = 8  # that get help in a frame, the oldest first, which bounds the cost
_FADED = 0.6  # the share of its usual foreground under which an object needs help
# In sizes of the object.
_MARGIN = 0.15
_BLIND_MARGIN = 0.55  # when the camera's motion is not known


class Recogniser:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def restore(self, expected: Expected, evidence: Evidence, blind: bool) -> None:
        """Add the confirmed objects that have faded from the foreground."""
        searches, colours = _searches(expected, _BLIND_MARGIN if blind else _MARGIN)
        if len(searches):
            masks = evidence.shadows.cells, evidence.foreground, evidence.changed
            self._backend.recognition.restore_faded(
                evidence.colour_bins, searches, colours, _MOST_OBJECTS, *masks
            )


@compiled
def _searches(expected: Expected, margin: float) -> tuple[Array, Array]:
    """For each confirmed object, a row of `arithmetic/recognition.py` and one histogram."""
    room, stripes, bins = expected.histograms.shape
    searches, colours = np.empty((room, COLUMNS), np.float32), np.zeros((room, bins), np.float32)
    count = 0
    for row, box in enumerate(expected.boxes):
        if expected.confirmed[row]:
            area, search = (box[2] - box[0]) * (box[3] - box[1]), searches[count]
            assign_values(search[:4], box)
            search[MARGIN] = margin * math.sqrt(area) + 1
            search[FADED] = _FADED * expected.fills[row] * area
            for stripe in range(stripes):
                for colour in range(bins):
                    colours[count, colour] += expected.histograms[row, stripe, colour] / stripes
            count += 1
    return searches[:count], colours[:count]
