"""At which stage of the tracker an object is lost."""

import numpy as np

from tracker_node.evaluation.metrics import EVENT_IOU, FramePair
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array

NOT_IN_EVIDENCE, NOT_MEASURED, NOT_CONFIRMED, BADLY_BOXED = LOSSES = (
    "no evidence",
    "not measured",
    "not confirmed",
    "badly boxed",
)
_MEASURED_IOU = 0.3


def losses_in(
    pair: FramePair, evidence: Array, measurements: Array, shape: tuple[int, ...], least_iou: float
) -> list[str]:
    """One of `LOSSES` for each object without a track: the last stage that still had it.

    `evidence` is a mask over a frame of `shape`, and `measurements` are corner boxes in its pixels.
    """
    touching, found = min(least_iou, EVENT_IOU), pair.matches(least_iou)[0]
    objects = box_math.from_corner(pair.truth[:, 2:6])
    measured = box_math.ious(objects, measurements).max(axis=1, initial=0)
    cells = np.maximum(objects * np.tile(np.divide(evidence.shape, shape[:2])[::-1], 2), 0)
    losses = []
    for row in np.setdiff1d(np.arange(len(objects)), found):
        (left, top), (right, bottom) = (
            cells[row, :2].astype(int),
            np.ceil(cells[row, 2:]).astype(int),
        )
        under = evidence[top:bottom, left:right]
        if pair.ious[row].max(initial=0) >= touching:
            losses.append(BADLY_BOXED)
        elif measured[row] >= min(least_iou, _MEASURED_IOU):
            losses.append(NOT_CONFIRMED)
        else:
            losses.append(NOT_MEASURED if under.sum() > touching * under.size else NOT_IN_EVIDENCE)
    return losses
