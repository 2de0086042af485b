"""Markdown for the benchmark page."""

import statistics
from collections.abc import Iterable, Sequence
from typing import Any

MOG2 = "MOG2 + ByteTrack"
Rows = list[dict[str, Any]]  # one for each seed
Results = dict[str, Rows]  # by tracker


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def mean(rows: Rows, key: str) -> float:
    return statistics.fmean(row[key] for row in rows)


def verdict(holds: bool) -> str:
    return "**holds**" if holds else "**does not hold**"
