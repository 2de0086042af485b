"""MOTChallenge text files: rows of frame, id, x, y, width, height and optional further numbers."""

import math
import re
from pathlib import Path

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError
from tracker_node.media.text import read_text
from tracker_node.tracking import Track

_COLUMNS = "frame, id, x, y, width, height"


def result_row(frame: int, track: Track) -> str:
    box = ",".join(f"{value:.2f}" for value in track.box)
    return f"{frame},{track.id},{box},{track.confidence:.3f},-1,-1,-1\n"


def read_rows(path: Path) -> Array:
    """All the numbers. Titles and headers above them, comments and blank rows are passed over."""
    rows: list[list[float]] = []
    seen: set[tuple[float, float]] = set()
    heading = 0
    for number, line in enumerate(read_text(path).split("\n"), 1):
        fields = _fields(line)
        if not fields or fields[0].startswith("#"):
            continue
        if not rows and not re.fullmatch(r"[-+\d.eE]+", fields[0]):
            heading = heading or number
            continue
        try:
            row = _numbers(fields, len(rows[0]) if rows else None)
            if row[1] >= 0 and (row[0], row[1]) in seen:
                raise ValueError(f"id {row[1]:.0f} is in frame {row[0]:.0f} twice")
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        seen.add((row[0], row[1]))
        rows.append(row)
    if heading and not rows:
        raise InputError(f"{path}, line {heading}: expected rows of {_COLUMNS}")
    return np.array(rows) if rows else np.empty((0, 6))


def _fields(line: str) -> list[str]:
    separator = next((mark for mark in ";\t," if mark in line), None)
    fields = [field.strip().strip("\"'") for field in line.split(separator)]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _numbers(fields: list[str], count: int | None) -> list[float]:
    if len(fields) < 6:
        raise ValueError(f"expected {_COLUMNS}, but found {len(fields)} values")
    if count and len(fields) != count:
        raise ValueError(f"found {len(fields)} values, but the rows above have {count}")
    row = []
    for field in fields:
        try:
            row.append(float(field))
        except ValueError:
            hint = "; write decimals with a point" if "," in field else ""
            raise ValueError(f"'{field}' is not a number{hint}") from None
    if not all(map(math.isfinite, row[:6])) or min(row[4:6]) < 0:
        raise ValueError("a box must be finite, with no negative side")
    if row[0] < 1 or row[0] % 1:
        raise ValueError(f"frames are whole numbers from 1, not {fields[0]}")
    return row
