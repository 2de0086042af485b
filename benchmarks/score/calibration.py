"""Whether `confidence` is the share of boxes that are real."""

import itertools
from collections.abc import Sequence

import numpy as np

from benchmarks.score.figures import Figures
from benchmarks.score.footage import Footage
from tracker_node.evaluation.metrics import pair_frames
from tracker_node.kernels import Array

_REAL_IOU = 0.3
_LIMITS = 0.4, 0.55, 0.7, 0.85, 0.95  # between the bands of confidence
_SUMS = "boxes", "confidence", "real"
_NAMES = [f"{each} {band}" for each, band in itertools.product(_SUMS, range(len(_LIMITS) + 1))]


def band_sums(footage: Footage, boxes: Array, confidences: Array, least_iou: float) -> Figures:
    """Divided by the number of boxes, so that each sequence counts alike.

    There are none where only one mover is labelled, since the others are not known to be false.
    """
    if footage.truth.single:
        return {}
    known = dict(zip(map(tuple, boxes[:, :2]), confidences, strict=True))
    sums = np.zeros((len(_SUMS), len(_LIMITS) + 1))
    for pair in pair_frames(footage.truth, boxes, footage.length):
        real = pair.matches(min(least_iou, _REAL_IOU))[1]
        for index, row in enumerate(pair.result):
            confidence = known[row[0], row[1]]
            sums[:, np.digitize(confidence, _LIMITS)] += 1, confidence, index in real
    return dict(zip(_NAMES, sums.ravel() / max(sums[0].sum(), 1), strict=True))


def calibration(sequences: Sequence[Figures]) -> list[str]:
    """A line for each band, over those of the sequences that have `band_sums`."""
    table = [[each[name] for name in _NAMES] for each in sequences if _NAMES[0] in each]
    sums = np.reshape(table, (-1, len(_SUMS), len(_LIMITS) + 1)).sum(axis=0)
    return [
        f"{boxes / sums[0].sum():.0%} of the boxes have a confidence near "
        f"{confidence / boxes:.2f}, and {real / boxes:.2f} of those are real"
        for boxes, confidence, real in sums.T
        if boxes
    ]
