"""A detector's boxes in a MOTChallenge det.txt."""

from pathlib import Path

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError
from tracker_node.media.mot import read_rows

Detections = dict[int, Array]  # by frame: rows of x, y, width, height, score


def read_detections(path: Path) -> Detections:
    """Scores outside 0 to 1 are divided by their median and clipped. Rows without one get 1."""
    rows = read_rows(path, has_own_id=lambda _: False)
    if not len(rows):
        raise InputError(f"{path} holds no boxes")
    scores = rows[:, 6] if rows.shape[1] > 6 else np.ones(len(rows))
    if not np.isfinite(scores).all():
        raise InputError(f"{path}: a score is not a finite number")
    if scores.min() < 0 or scores.max() > 1:
        usual = np.median(scores[scores > 0]) if (scores > 0).any() else None
        scores = np.clip(scores / usual, 0, 1) if usual else np.ones(len(rows))
    order = np.argsort(rows[:, 0], kind="stable")
    frames, starts = np.unique(rows[order, 0], return_index=True)
    tables = np.split(np.c_[rows[:, 2:6], scores][order], starts[1:])
    return dict(zip(map(int, frames), tables, strict=True))
