"""Tracks as text: MOTChallenge rows, CSV, or JSON Lines."""

import csv
import io
import itertools
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from tracker_node.kernels import Array
from tracker_node.media.clip import Frame, InputError
from tracker_node.media.mot import result_row
from tracker_node.media.output_files import RecordFile, StandardOutput
from tracker_node.media.outputs import STANDARD_OUTPUT
from tracker_node.tracking import Track
from tracker_node.world.locator import Placement
from tracker_node.world.objects import Located
from tracker_node.world.survey import Survey

FORMAT_VERSION = 1
JSON_SUFFIXES = ".jsonl", ".ndjson"
_VECTORS = "bearing", "world_position", "world_velocity"
# The upper triangles of the position's and the velocity's, with each entry's row and column.
_COVARIANCES = [
    (f"{vector}_covariance_{'xyz'[i]}{'xyz'[j]}", first + i, first + j)
    for vector, first in zip(_VECTORS[1:], (0, 3), strict=True)
    for i, j in itertools.combinations_with_replacement(range(3), 2)
]
CSV_COLUMNS = (
    *("frame", "stamp", "id", "state", "x", "y", "width", "height", "rotation"),
    *("velocity_x", "velocity_y", "confidence", "label"),
    *(f"{vector}_{axis}" for vector in _VECTORS for axis in "xyz"),
    "range",
    *(name for name, *_ in _COVARIANCES),
    *("latitude", "longitude", "altitude", "speed", "course"),
)


# Suffixes that promise another format than the MOTChallenge rows which they would get.
_MISLEADING = {
    "name a .jsonl file, which has a JSON object on each line": ".json .yaml .yml .xml",
    "name a .csv file": ".tsv .xls .xlsx .ods .parquet .npy .npz .pkl .mat .h5 .gz .zip",
    "give it to --report": ".html",
    "give it to --video": ".avi .m4v .mkv .mov .mp4 .mpg .ts .webm",
    "give --out-bag a folder or an .mcap file": ".bag .db3 .mcap",
}


def check_result_name(path: Path) -> None:
    for remedy, suffixes in _MISLEADING.items():
        if path.suffix.lower() in suffixes.split():
            raise InputError(f"cannot write {path}: --out has no {path.suffix} format; {remedy}")


class ResultWriter:
    """In the format that the file's suffix names. Standard output gets JSON Lines."""

    def __init__(self, path: Path) -> None:
        piped = path == STANDARD_OUTPUT
        self._file = StandardOutput() if piped else RecordFile(path)
        self._suffix = JSON_SUFFIXES[0] if piped else path.suffix.lower()
        if self._suffix == ".csv":
            self._file.add(csv_text([CSV_COLUMNS]))

    def write(self, frame: Frame, tracks: Sequence[Track], survey: Survey | None) -> None:
        if self._suffix not in (".csv", *JSON_SUFFIXES):
            self._file.add("".join(result_row(frame.number, each) for each in tracks))
            return
        # As digits, because a float would lose the nanoseconds of a time since 1970.
        seconds, nanoseconds = divmod(abs(frame.origin.stamp), 10**9)
        stamp = f"{'-' * (frame.origin.stamp < 0)}{seconds}.{nanoseconds:09}"
        placed = survey.measured if survey else {}
        rows = [_fields(each, placed.get(each.id)) for each in tracks]
        if self._suffix == ".csv":
            cells = ([row.get(name, "") for name in CSV_COLUMNS[2:]] for row in rows)
            self._file.add(csv_text([frame.number, _Number(stamp), *each] for each in cells))
        else:
            head = f'"format_version": {FORMAT_VERSION}, "frame": {frame.number}, "stamp": {stamp}'
            lists = f'"tracks": {json.dumps(rows)}'
            if survey and (unseen := [_predicted(e) for e in survey.objects if e.is_predicted]):
                lists += f', "predicted": {json.dumps(unseen)}'
            self._file.add(f"{{{head}, {lists}}}\n")

    def close(self) -> None:
        self._file.close()


class _Number(str):
    """Digits that are not to be taken for text."""


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""

    def inert(cell: Any) -> Any:
        runs = type(cell) is str and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if runs else cell

    text = io.StringIO()
    csv.writer(text).writerows(map(inert, row) for row in rows)
    return text.getvalue()


def _fields(track: Track, placement: Placement | None) -> dict[str, Any]:
    values = *track.box, track.rotation, *track.velocity, track.confidence
    numbers = {n: round(float(v), 4) for n, v in zip(CSV_COLUMNS[4:12], values, strict=True)}
    if placement:
        numbers |= _vector("bearing", placement.bearing)
        numbers |= _place(placement.place) if placement.place else {}
    return {"id": track.id, "state": track.state.value, **numbers, "label": track.label}


def _predicted(each: Located) -> dict[str, Any]:
    unseen = round(each.unseen, 4)
    return {"id": each.track.id, "unseen": unseen, **_place(each), "label": each.track.label}


def _place(each: Located) -> dict[str, float]:
    numbers = _vector("world_position", each.position) | _vector("world_velocity", each.velocity)
    numbers["range"] = round(each.range, 4)
    numbers |= {name: float(f"{each.covariance[i, j]:.6g}") for name, i, j in _COVARIANCES}
    for name, value in each.geo.figures.items() if each.geo else ():
        numbers[name] = round(value, 8 if name in ("latitude", "longitude") else 4)
    return numbers


def _vector(name: str, values: Array) -> dict[str, float]:
    return {f"{name}_{axis}": round(float(v), 4) for axis, v in zip("xyz", values, strict=True)}
