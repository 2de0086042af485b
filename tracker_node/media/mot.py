"""Files of boxes: MOTChallenge's rows of frame, id and box, and OTB's one box for each frame."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.rows import numbered_rows, row_error
from tracker_node.tracking import Track


def result_row(frame: int, track: Track) -> str:
    box = ",".join(f"{value:.2f}" for value in track.box)
    return f"{frame},{track.id},{box},{track.confidence:.3f},-1,-1,-1\n"


def is_otb(path: Path) -> bool:
    return next((len(row) == 4 for _, row in numbered_rows(path)), False)


def read_rows(path: Path, has_own_id: Callable[[list[float]], bool] = lambda _: True) -> Array:
    """MOTChallenge rows with all their columns. OTB's boxes become rows with id 1."""
    rows: list[list[float]] = []
    seen: set[tuple[float, float]] = set()
    for frame, (line, values) in enumerate(numbered_rows(path), 1):
        row = values
        if len(values) == 4:
            if not (values[2] > 0 and values[3] > 0):  # OTB's mark for a target out of view
                continue
            row = [frame, 1, *values]
        if fault := row_fault(row, seen if has_own_id(row) else set()):
            raise row_error(path, line, fault)
        if has_own_id(row):
            seen.add((row[0], row[1]))
        rows.append(row)
    return np.array(rows, float) if rows else np.empty((0, 6))


def row_fault(row: list[float], seen: set[tuple[float, float]], first_frame: int = 1) -> str | None:
    """`row` counts frames from 1, and its file from `first_frame`. `seen` has frames and ids."""
    if len(row) < 6:
        return f"expected frame, id, x, y, width, height, but found {len(row)} values"
    if not all(map(math.isfinite, row[:6])) or min(row[4:6]) < 0:
        return "a box must be finite, with no negative side"
    frame = row[0] + first_frame - 1
    if frame < first_frame or frame % 1:
        return f"frames are whole numbers from {first_frame}, not {frame:g}"
    if row[1] >= 0 and (row[0], row[1]) in seen:
        return f"id {row[1]:.0f} is in frame {frame:.0f} twice"
    return None
