"""Text files of numbers, as editors and spreadsheets save them."""

import csv
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from tracker_node.media.clip import InputError
from tracker_node.media.text import read_text

_LONGEST_HEADING = 20  # lines


def numbered_rows(path: Path) -> Iterator[tuple[int, list[float]]]:
    for line, fields in field_rows(path):
        yield line, [number_in(field, path, line) for field in fields]


def field_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and fields. Headers, comments and blanks are passed over."""
    count = heading = 0
    for number, line in enumerate(read_text(path).split("\n"), 1):
        fields = _fields(line)
        if not fields or fields[0].startswith("#"):
            continue
        if not count and not re.fullmatch(r"[-+\d.,eE]*\d\.?|(?i:nan)", fields[0]):
            heading = heading or number
            continue
        if count and len(fields) != count:
            raise row_error(
                path, number, f"found {len(fields)} values, but the rows above have {count}"
            )
        count = len(fields)
        yield number, fields
    if heading and not count:
        raise row_error(path, heading, "expected rows of numbers")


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
