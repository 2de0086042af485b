"""VisDrone-MOT: frame, id, box, score, category, truncation and occlusion."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tracker_node.evaluation.formats.labels import MARKED, Labels
from tracker_node.evaluation.formats.motchallenge import CLASS, FLAG, truth_rows
from tracker_node.evaluation.truth import Regions, Truth
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array

_REGIONS = 0, 11  # "ignored regions" and "others"
_CLASSES = dict(
    enumerate(
        (
            *("pedestrian", "people", "bicycle", "car", "van", "truck", "tricycle"),
            *("awning-tricycle", "bus", "motor"),
        ),
        1,
    )
)
_SCORED = "pedestrian", "car", "van", "truck", "bus"


def is_visdrone(rows: Array) -> bool:
    """MOT15 has ten columns too, but ends in -1 or in a position."""
    ranges = range(2), range(12), range(3), range(3)
    return (
        rows.shape[1] == 10
        and all(np.isin(rows[:, FLAG + index], each).all() for index, each in enumerate(ranges))
        and bool(rows[:, CLASS].any())
    )


def read_visdrone(path: Path, classes: Sequence[str]) -> Truth:
    labels = Labels(path, "VisDrone", rows := truth_rows(path, CLASS + 1))
    is_region = np.isin(rows[:, CLASS], _REGIONS)
    labels.regions = Regions(rows[is_region, :6], _half_inside)
    labels.drop(is_region, "ignored regions")
    labels.drop(labels.regions.cover(rows), "in an ignored region")
    labels.excuse(rows[:, FLAG] == 0, MARKED)
    labels.keep_classes(rows[:, CLASS], _CLASSES, classes or _SCORED)
    return labels.truth()


def _half_inside(regions: Array, boxes: Array) -> Array:
    """The regions count together, so they are first cut into cells that do not overlap."""
    xs, ys = np.unique(regions[:, ::2]), np.unique(regions[:, 1::2])
    corners = np.stack(np.meshgrid(xs, ys), axis=-1)
    cells = np.concatenate([corners[:-1, :-1], corners[1:, 1:]], axis=-1).reshape(-1, 4)
    cells = cells[box_math.intersections(cells, regions).any(axis=1)]
    inside = box_math.intersections(boxes, cells).sum(axis=1)
    return (inside > 0) & (inside >= 0.5 * box_math.areas(boxes))
