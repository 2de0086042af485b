"""A detector's boxes."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from tracker_node.kernels import Array

_FORM = "detections must be N x 5: x, y, width, height, score"


@dataclass(frozen=True)
class Detections:
    boxes: Array  # left, top, right, bottom
    scores: Array
    labels: Sequence[str]
    age: float  # seconds from their image to the present one

    def only(self, wanted: Array) -> "Detections":
        labels = list(itertools.compress(self.labels, wanted))
        return Detections(self.boxes[wanted], self.scores[wanted], labels, self.age)


NO_DETECTIONS = Detections(np.empty((0, 4)), np.empty(0), (), 0.0)


def class_names(listed: str) -> set[str]:
    """From `detector_classes`, in lower case."""
    return {each.strip().casefold() for each in listed.split(",")} - {""}


def check_detections(rows: npt.ArrayLike, labels: Sequence[str] | None, age: float) -> Detections:
    try:
        table = np.asarray(rows, float)
    except (TypeError, ValueError):
        raise ValueError(f"{_FORM}, but they are not a table of numbers") from None
    table = table if table.size else np.empty((0, 5))
    if table.ndim != 2 or table.shape[1] != 5:
        raise ValueError(f"{_FORM}, but their shape is {table.shape}")
    if not np.isfinite(table).all() or (table[:, 2:4] < 0).any():
        raise ValueError("a detection must be finite, with no negative side")
    if wrong := [score for score in table[:, 4].tolist() if not 0 <= score <= 1]:
        raise ValueError(f"a detection's score must be from 0 to 1, not {wrong[0]:g}")
    if labels is not None and len(labels) != len(table):
        raise ValueError(f"there are {len(table)} detections but {len(labels)} labels")
    if not age >= 0:
        raise ValueError("the detections' stamp must not be later than the image's")
    with np.errstate(over="ignore"):
        boxes = np.concatenate([table[:, :2], table[:, :2] + table[:, 2:4]], axis=1)
    return Detections(boxes, table[:, 4], [""] * len(table) if labels is None else labels, age)
