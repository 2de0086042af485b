"""MOTChallenge's rows, CVAT's export in their shape, and OTB's one box for each frame."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tracker_node.evaluation.formats.labels import ALL, MARKED, Labels
from tracker_node.evaluation.truth import Truth
from tracker_node.kernels import Array
from tracker_node.media.clip import InputError
from tracker_node.media.mot import read_rows
from tracker_node.media.rows import numbered_rows
from tracker_node.media.text import read_text

FLAG, CLASS = 6, 7  # columns
CLASS_NAMES = "labels.txt"  # beside CVAT's gt.txt
_PEDESTRIAN = 1
_DISTRACTORS = 2, 7, 8, 12
MOT16_CLASSES = dict(
    enumerate(
        (
            *("pedestrian", "person_on_vehicle", "car", "bicycle", "motorbike", "non_mot_vehicle"),
            *("static_person", "distractor", "occluder", "occluder_on_ground", "occluder_full"),
            *("reflection", "crowd"),
        ),
        1,
    )
)


def truth_rows(path: Path, columns: int = 0) -> Array:
    """Rows that are marked 0 may share an id, as VisDrone's regions do."""
    rows = read_rows(path, has_own_id=lambda row: row[FLAG : FLAG + 1] != [0])
    if len(rows) and (rows.shape[1] < columns or not np.isfinite(rows[:, :columns]).all()):
        raise InputError(f"{path}: this format needs {columns} numbers in each row")
    return rows


def read_mot(path: Path, classes: Sequence[str]) -> Truth:
    labels = Labels(path, "MOTChallenge", rows := truth_rows(path))
    labels.refuse_classes(classes)
    if rows.shape[1] > FLAG:
        labels.excuse(rows[:, FLAG] == 0, MARKED)
    return labels.truth()


def read_mot16(path: Path, classes: Sequence[str]) -> Truth:
    """TrackEval's rules. All but pedestrians are marked 0, which says no more than their class."""
    labels = Labels(path, "MOT16", rows := truth_rows(path, CLASS + 1))
    labels.drop((rows[:, FLAG] == 0) & (rows[:, CLASS] == _PEDESTRIAN), MARKED)
    wanted, excusing = (classes, None) if classes else (["pedestrian"], _DISTRACTORS)
    labels.keep_classes(rows[:, CLASS], MOT16_CLASSES, wanted, excusing)
    return labels.truth()


def read_cvat_mot(path: Path, classes: Sequence[str]) -> Truth:
    labels = Labels(path, "CVAT's MOT", rows := truth_rows(path, CLASS + 1))
    listed = path.parent / CLASS_NAMES
    lines = read_text(listed).split("\n") if listed.is_file() else []
    labels.excuse(rows[:, FLAG] == 0, MARKED)
    names = dict(enumerate(filter(None, map(str.strip, lines)), 1))
    labels.keep_classes(rows[:, CLASS], names, classes or [ALL])
    return labels.truth()


def read_otb(path: Path, classes: Sequence[str]) -> Truth:
    labels = Labels(path, "OTB", rows := read_rows(path))
    labels.refuse_classes(classes)
    labels.left_out["out of view"] = sum(1 for _ in numbered_rows(path)) - len(rows)
    return labels.truth(single=True)
