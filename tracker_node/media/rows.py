"""Text files of numbers, as editors and spreadsheets save them."""

import csv
import itertools
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from tracker_node.media.clip import InputError
from tracker_node.media.text import read_text

_LONGEST_HEADING = 20  # lines
_NUMBER = re.compile(r"[-+\d.,eE]*\d\.?|(?i:nan)")
_CELL_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")  # a spreadsheet's, and no comment
_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def numbered_rows(path: Path) -> Iterator[tuple[int, list[float]]]:
    for line, fields in field_rows(path):
        yield line, [number_in(field, path, line) for field in fields]


def field_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and fields. Headers, comments and blanks are passed over."""
    count, heading, text = 0, dict[int, list[str]](), read_text(path)
    if ";" in text:
        _check_thousands(path, text)
    for number, line in enumerate(text.split("\n"), 1):
        fields = _fields(line)
        if not fields or (fields[0].startswith("#") and not _CELL_ERROR.fullmatch(fields[0])):
            continue
        if not count and not _NUMBER.fullmatch(fields[0]):
            heading[number] = fields
            continue
        if not count:
            _check_heading(path, heading, len(fields))
        elif len(fields) != count:
            raise row_error(
                path, number, f"found {len(fields)} values, but the rows above have {count}"
            )
        count = len(fields)
        yield number, fields
    if heading and not count:
        raise row_error(path, min(heading), "expected rows of numbers")


def _check_heading(path: Path, heading: dict[int, list[str]], count: int) -> None:
    """A line that is a row but for its first value is no title."""
    for line, fields in heading.items():
        if len(fields) == count and sum(map(bool, map(_NUMBER.fullmatch, fields))) > count / 2:
            raise row_error(path, line, f"'{fields[0]}' is not a number")


def _check_thousands(path: Path, text: str) -> None:
    """Spreadsheets that part their columns with semicolons may write 1050 as 1.050."""
    rows = {number: _fields(line) for number, line in enumerate(text.split("\n"), 1) if ";" in line}
    for cells in itertools.zip_longest(*rows.values(), fillvalue=""):
        grouped = {n: c for n, c in zip(rows, cells, strict=True) if _GROUPED.fullmatch(c)}
        others = [c for c in cells if _NUMBER.fullmatch(c) and not _GROUPED.fullmatch(c)]
        if grouped and others and all(re.fullmatch(r"-?\d{1,3}(,\d+)?", each) for each in others):
            line, cell = min(grouped.items())
            cause = f"'{cell}' may mean {cell.replace('.', '')}; save the file with commas"
            raise row_error(path, line, f"{cause} between its columns, and no marks of thousands")


def named_rows(path: Path, required: Collection[str]) -> list[tuple[int, dict[str, str]]] | None:
    """Each row by the names in a header that has the `required` ones. None if there is no such."""
    lines = read_text(path).split("\n")
    for start, line in enumerate(lines[:_LONGEST_HEADING]):
        names = [each.lower() for each in _fields(line)]
        if set(required) <= set(names):
            reader = csv.reader(
                (f"{each}\n" for each in lines[start + 1 :]),
                delimiter=_separator(line) or " ",
                skipinitialspace=True,
            )
            try:
                rows = [
                    (start + 1 + reader.line_num, [cell.strip() for cell in row]) for row in reader
                ]
            except csv.Error as error:
                raise row_error(path, start + 1 + reader.line_num, str(error)) from None
            return [(at, dict(zip(names, row, strict=False))) for at, row in rows if any(row)]
    return None


def row_error(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}, line {line}: {cause}")


def _separator(line: str) -> str | None:
    return next((mark for mark in ";\t," if mark in line), None)


def _fields(line: str) -> list[str]:
    fields = [field.strip().strip("\"'") for field in line.split(_separator(line))]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def number_in(field: str, path: Path, line: int) -> float:
    try:
        return float(field)
    except ValueError:
        hint = "; write decimals with a point" if "," in field else ""
        raise row_error(path, line, f"'{field}' is not a number{hint}") from None
