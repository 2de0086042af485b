"""A detector's boxes in a MOTChallenge det.txt."""

import bisect
import math
import statistics
from pathlib import Path

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import Frame, InputError
from tracker_node.media.mot import read_rows
from tracker_node.media.notices import log

Detections = dict[int, Array]  # by frame: rows of x, y, width, height, score

_LONGEST_WAIT = 1.0  # seconds, well within the silence after which motion takes over


class Answers:
    """A file has no row for "nothing seen". But its detector ran at a steady pace, which the rows
    show, so an answer that is due and has no rows was an empty one."""

    def __init__(self, detections: Detections) -> None:
        self._detections, self._numbers = detections, sorted(detections)
        self._stride = statistics.median_low(np.diff(self._numbers).tolist() or [1])
        self._latest = -math.inf, -math.inf  # the number and stamp of the last answered frame

    def to(self, frame: Frame) -> Array | None:
        """None for a frame that the detector skipped."""
        rows = self._detections.get(frame.number)
        if rows is None:
            index = bisect.bisect(self._numbers, frame.number)
            upcoming = self._numbers[index] if index < len(self._numbers) else math.inf
            is_due = min(frame.number - self._latest[0], upcoming - frame.number) >= self._stride
            if not (is_due or frame.stamp - self._latest[1] > _LONGEST_WAIT):
                return None
        self._latest = frame.number, frame.stamp
        return np.empty((0, 5)) if rows is None else rows


def read_detections(path: Path) -> Detections:
    """Scores outside 0 to 1 are divided by their median and clipped. Rows without one get 1."""
    rows = read_rows(path, has_own_id=lambda _: False)
    if not len(rows):
        log.warning("%s holds no boxes: the detector saw nothing, so there will be no tracks", path)
        return {}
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
