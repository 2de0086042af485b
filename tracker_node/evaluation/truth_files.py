"""Reading ground truth."""

from pathlib import Path

import numpy as np

from tracker_node.evaluation.caviar import read_caviar
from tracker_node.evaluation.truth import Truth
from tracker_node.media.clip import InputError
from tracker_node.media.inputs import sequence_number
from tracker_node.media.mot import is_otb, read_rows

_IN_A_SEQUENCE = ("gt/gt.txt", "gt/boxes.txt", "groundtruth_rect.txt")
_SCORED, _CLASS = 6, 7
_MOT16_COLUMNS = 9
_PEDESTRIAN = 1
_DISTRACTORS = (2, 7, 8, 12)  # on a vehicle, static, distractor, reflection


def read_truth(path: Path) -> Truth:
    """A MOTChallenge, OTB or CAVIAR file, or the sequence folder that holds one."""
    if path.suffix.lower() == ".xml":
        return read_caviar(path)
    if not path.is_dir():
        return _read_mot(path, first_frame=1)
    for name in _IN_A_SEQUENCE:
        if (path / name).is_file():
            return _read_mot(path / name, int(sequence_number(path, "firstScored") or 1))
    raise InputError(f"{path} has no ground truth: looked for {', '.join(_IN_A_SEQUENCE)}")


def _read_mot(path: Path, first_frame: int) -> Truth:
    rows = read_rows(path)
    if not len(rows):
        raise InputError(f"{path} holds no boxes")
    if is_otb(path):
        return Truth(rows, single=True, file=path)
    scored = rows[:, _SCORED] != 0 if rows.shape[1] > _SCORED else np.ones(len(rows), bool)
    unscored = ~scored
    if rows.shape[1] == _MOT16_COLUMNS and (rows[:, _CLASS] >= 1).all():
        # TrackEval's rule: only distractors excuse a box, and only class 1 is scored.
        scored &= rows[:, _CLASS] == _PEDESTRIAN
        unscored = np.isin(rows[:, _CLASS], _DISTRACTORS)
    if not scored.any():
        raise InputError(f"{path} has no row to score: all are marked 0 or are of other classes")
    return Truth(rows[scored, :6], rows[unscored, :6], first_frame, file=path)
