"""Scores of one result against its truth."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
from scipy.optimize import linear_sum_assignment

from tracker_node.evaluation.identities import identity_scores
from tracker_node.evaluation.truth import MOST_FRAMES, Truth, corners, rows_by_frame
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.media.clip import InputError

MATCH_IOU = 0.5
EVENT_IOU = 0.1  # an object with a box on it is found, however loose the box


class MissingExtraError(ImportError):
    """An optional dependency is not installed. The message says how to get it."""


@dataclass(frozen=True)
class FramePair:
    """The scored boxes of one frame, as box tables, and their overlaps (truth, result)."""

    number: int
    truth: Array
    result: Array
    ious: Array

    def matches(self, least_iou: float) -> tuple[Array, Array]:
        return _match(self.ious, least_iou)

    def position_errors(self) -> Array:
        """Pixels between the centres of each found object and its box."""
        rows, columns = self.matches(EVENT_IOU)
        offsets = box_math.centres(corners(self.truth[rows]) - corners(self.result[columns]))
        return np.hypot(offsets[:, 0], offsets[:, 1])


@dataclass(frozen=True)
class Scores:
    """Percentages, but for counts and pixels. None where the truth cannot give the figure."""

    frames: int
    hota: float | None
    mota: float | None
    idf1: float | None
    id_switches: int | None
    box_f1: float
    missed: int
    phantoms: int
    error_mean: float | None
    error_deviation: float | None


def scored_frames(truth: Truth, result: Array, length: int | None = None) -> Sequence[int]:
    """`length` is the number of frames, if the last ones may be empty."""
    tables = truth.boxes, truth.unscored, result
    last = length or int(max(table[:, 0].max(initial=0) for table in tables))
    if last > MOST_FRAMES:
        raise InputError(f"frame {last} is past the limit of {MOST_FRAMES:,}; is it a stamp?")
    if truth.labelled is None:
        return range(truth.first_frame, last + 1)
    return list(np.unique(truth.labelled[truth.scores_frames(truth.labelled, last)]).tolist())


def pair_frames(truth: Truth, result: Array, length: int | None = None) -> list[FramePair]:
    return _pairs(truth, result, np.array(scored_frames(truth, result, length), int))


def pair_occupied_frames(truth: Truth, result: Array, length: int | None = None) -> list[FramePair]:
    """Only those that have a box, so that the time follows the rows."""
    numbers = np.union1d(truth.boxes[:, 0], result[:, 0]).astype(int)
    return _pairs(truth, result, numbers[truth.scores_frames(numbers, length or np.inf)])


def _pairs(truth: Truth, result: Array, numbers: Array) -> list[FramePair]:
    covered = truth.regions.cover(result) if truth.regions else np.zeros(len(result), bool)
    if truth.regions and not truth.regions.after_matching:
        result, covered = result[~covered], covered[~covered]
    covered, pairs = covered | truth.are_unwatched(result), []
    by_frame = (rows_by_frame(table, numbers) for table in (truth.boxes, truth.unscored, result))
    for number, wanted, excusing, given in zip(numbers.tolist(), *by_frame, strict=True):
        scored, found, kept = truth.boxes[wanted, :6], result[given, :6], ~covered[given]
        everything = np.concatenate([scored, truth.unscored[excusing, :6]])
        ious = box_math.ious(corners(everything), corners(found))
        rows, columns = _match(ious, MATCH_IOU)
        kept[columns] = rows < len(scored)
        pairs.append(FramePair(number, scored, found[kept], ious[: len(scored), kept]))
    return pairs


def score(truth: Truth, result: Array, length: int | None = None) -> Scores:
    frames = len(scored_frames(truth, result, length))
    pairs = pair_occupied_frames(truth, result, length)
    objects = sum(len(pair.truth) for pair in pairs)
    reported = sum(len(pair.result) for pair in pairs)
    matched = sum(len(pair.matches(MATCH_IOU)[0]) for pair in pairs)
    errors = np.concatenate([np.empty(0), *(pair.position_errors() for pair in pairs)])
    hota, mota, idf1, switches = (
        _identity_scores(pairs) if truth.has_identities and objects else (None, None, None, None)
    )
    return Scores(
        frames=frames,
        hota=hota,
        mota=mota,
        idf1=idf1,
        id_switches=switches,
        box_f1=200 * matched / max(objects + reported, 1),
        missed=objects - len(errors),
        phantoms=reported - len(errors),
        error_mean=float(errors.mean()) if len(errors) else None,
        error_deviation=float(errors.std()) if len(errors) else None,
    )


def require_trackeval() -> None:
    if not find_spec("trackeval"):
        raise MissingExtraError(
            "scoring needs TrackEval: install tracker-node with its `eval` extra"
        )


def _identity_scores(pairs: list[FramePair]) -> tuple[float, float, float, int]:
    require_trackeval()
    frames = [(each.truth[:, 1], each.result[:, 1], each.ious) for each in pairs]
    return identity_scores(frames, MATCH_IOU)


def _match(ious: Array, least_iou: float) -> tuple[Array, Array]:
    allowed = np.where(ious >= least_iou - 1e-12, ious, 0.0)
    rows, columns = linear_sum_assignment(-allowed)
    kept = allowed[rows, columns] > 0
    return rows[kept], columns[kept]
