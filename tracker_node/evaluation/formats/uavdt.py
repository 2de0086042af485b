"""UAVDT: a sequence's gt.txt, or gt_whole.txt with its classes, and gt_ignore.txt beside them."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tracker_node.evaluation.formats.labels import ALL, MARKED, Labels
from tracker_node.evaluation.formats.motchallenge import CLASS, FLAG, truth_rows
from tracker_node.evaluation.truth import Regions, Truth
from tracker_node.kernels import Array
from tracker_node.media.mot import read_rows
from tracker_node.media.notices import log

_CATEGORY = 8  # a column of gt_whole.txt
_CLASSES = {1: "car", 2: "truck", 3: "bus"}


def is_uavdt(path: Path, rows: Array) -> bool:
    """In other files with nine columns, the last is a share."""
    named = path.name.endswith("gt_whole.txt") or _beside(path, "ignore") is not None
    return rows.shape[1] == 9 and (named or (_is_whole(rows) and rows[:, _CATEGORY].max() > 1))


def read_uavdt(path: Path, classes: Sequence[str]) -> Truth:
    path = (_beside(path, "whole") if classes else None) or path
    labels = Labels(path, "UAVDT", rows := truth_rows(path, _CATEGORY + 1))
    if ignored := _beside(path, "ignore"):
        labels.regions = Regions(read_rows(ignored, has_own_id=lambda _: False)[:, :6], _inside_one)
    else:
        log.warning("%s has no gt_ignore.txt beside it, so no region is ignored", path)
    if _is_whole(rows):
        labels.keep_classes(rows[:, _CATEGORY], _CLASSES, classes or [ALL])
    else:
        labels.refuse_classes(classes)
        labels.drop(rows[:, FLAG] == 0, MARKED)
    return labels.truth()


def _is_whole(rows: Array) -> bool:
    """Whether they end in the grades of out-of-view and of occlusion, and a category."""
    highest = {FLAG: 3, CLASS: 4, _CATEGORY: 3}
    return all(np.isin(rows[:, at], range(1, top + 1)).all() for at, top in highest.items())


def _beside(path: Path, part: str) -> Path | None:
    name, count = re.subn(r"gt(_whole)?\.txt$", f"gt_{part}.txt", path.name)
    return path.parent / name if count and (path.parent / name).is_file() else None


def _inside_one(regions: Array, boxes: Array) -> Array:
    margins = (boxes[:, None] - regions) * (1, 1, -1, -1)
    return np.asarray((margins > 0).all(axis=2).any(axis=1))
