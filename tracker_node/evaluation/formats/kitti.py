"""KITTI tracking: frame from 0, id, type, truncation, occlusion, angle, corners, and the 3D box."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tracker_node.evaluation.formats.labels import Labels
from tracker_node.evaluation.truth import Regions, Truth
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.media.mot import row_fault
from tracker_node.media.rows import field_rows, number_in, row_error

_TYPES = "dontcare", "car", "van", "truck", "pedestrian", "person", "cyclist", "tram", "misc"
_SCORED = "car", "pedestrian"
_FIELDS = 17, 18  # the last is a score
_TYPE, _TRUNCATION, _OCCLUSION = 6, 7, 8  # columns of our table
_MOST_OCCLUSION = 2
_LEAST_HEIGHT = 25


def is_kitti(path: Path) -> bool:
    return next(
        (len(row) in _FIELDS and row[2][:1].isalpha() for _, row in field_rows(path)), False
    )


def read_kitti(path: Path, classes: Sequence[str]) -> Truth:
    types = list(_TYPES)
    labels = Labels(path, "KITTI", rows := _table(path, types))
    is_region = rows[:, _TYPE] == 0
    labels.regions = Regions(rows[is_region, :6], _not_cared_for, after_matching=True)
    labels.drop(is_region, "DontCare regions")
    labels.keep_classes(rows[:, _TYPE], dict(enumerate(types[1:], 1)), classes or _SCORED)
    labels.excuse(rows[:, _TRUNCATION] >= 1, "truncated")
    labels.excuse(rows[:, _OCCLUSION] > _MOST_OCCLUSION, "of unknown occlusion")
    return labels.truth()


def _table(path: Path, types: list[str]) -> Array:
    """A box table with three more columns. A type that is new is added to `types`."""
    rows, seen = [], set[tuple[float, float]]()
    for line, fields in field_rows(path):
        if len(fields) not in _FIELDS or not fields[2][:1].isalpha():
            raise row_error(path, line, "expected KITTI's 17 values, of which the third is a type")
        name = fields.pop(2).casefold().removesuffix("_sitting")
        types += [] if name in types else [name]
        frame, identity, cut, hidden, _, left, top, right, bottom, *_ = (
            number_in(each, path, line) for each in fields
        )
        row = [frame + 1, identity, left, top, right - left, bottom - top]
        if fault := row_fault(row, seen, first_frame=0):
            raise row_error(path, line, fault)
        seen.add((row[0], row[1]))
        rows.append([*row, types.index(name), cut, hidden])
    return np.array(rows, float)


def _not_cared_for(regions: Array, boxes: Array) -> Array:
    inside = box_math.intersections(boxes, regions) > 0.5 * box_math.areas(boxes)[:, None]
    return np.asarray(inside.any(axis=1) | (box_math.sides(boxes)[:, 1] <= _LEAST_HEIGHT))
