"""Telling an earlier output of ours, which a run may replace, from a user's other files."""

import re
from collections.abc import Callable
from pathlib import Path

IsOurs = Callable[[Path], bool]

VIDEO_MARK = "written by tracker_node"
_HEAD = 1 << 16  # bytes


def starts_like(pattern: str) -> IsOurs:
    """A file with nothing in it, as a power cut can leave one, is nobody's loss either."""
    expression = re.compile(pattern.encode(), re.DOTALL)

    def is_ours(path: Path) -> bool:
        with path.open("rb") as file:
            head = file.read(_HEAD)
        is_blank = len(head) < _HEAD and not head.strip(b"\0")
        return is_blank or bool(expression.match(head))

    return is_ours


_MOT_ROW = r"\d+,\d+(,-?\d+\.\d\d){4},[01]\.\d{3},-1,-1,-1\n"
is_our_result = starts_like(
    r"frame,stamp,id,state,x,y,width,height,rotation,velocity_x,"
    r'|\{"format_version": \d+, "frame": '
    r'|\{"type": "FeatureCollection", "generator": "tracker_node"'
    rf"|({_MOT_ROW})+[^\n]*\Z"
)
is_our_video = starts_like(f".*{VIDEO_MARK}")
is_our_scores = starts_like(r'\{\n "format_version": \d+,\n "results": ')
is_our_report = starts_like(r'<!doctype html>\n<html lang="en"><meta charset="utf-8">.*\.scroll \{')
is_our_journal = starts_like(r'\{"format_version": \d+, "key": ')
