"""What the tracker remembers of each object. Lengths are in cells, and times in scene seconds.

The objects are the rows of one table, so that compiled code can work through all of them at once.
"""

from typing import Annotated, Any

import numpy as np

from tracker_node.appearance.histograms import HISTOGRAM_SHAPE
from tracker_node.kernels import Array, compiled


class TrackRow:
    """One row, as compiled code reads it. Each group of fields has one writer, and starts at 0."""

    # This file.
    slot: Annotated[int, "i4"]  # its place in the particle bank
    # filtering.py
    state: Annotated[Array, "f4", 6]  # centre, sides, and velocity against the ground
    covariance: Annotated[Array, "f4", (6, 6)]
    box: Annotated[Array, "f4", 4]  # left, top, right, bottom
    effective: float  # particles
    size_bias: Annotated[Array, "f4", 2]  # the recent log ratio of measured to predicted sides
    at_border: bool
    # history.py
    age: float
    unseen: float  # seconds since it was last seen, by itself or in a group
    occluded: float  # seconds since it last had a measurement to itself
    exclusive_time: float  # seconds for which it has had one
    merged: float  # seconds for which it has lain within an older track, less those since
    stationary: float  # seconds since it last moved
    drift: Annotated[Array, "f4", 2]  # its mean velocity of late, in its sizes a second
    travel: float  # in its sizes; swaying adds little
    peak_size: float
    anchor: Annotated[Array, "f4", 2]  # its recent mean place in the picture
    detections: int
    undetected: float  # seconds since the last of those
    missed: float  # how much of that the detector has answered for, in `coast_time`s
    # existence.py
    log_odds: float
    # identity.py
    id: int  # 0 until it is confirmed
    inherited_age: float  # of the lost track whose id it took
    histogram: Annotated[Array, "f4", HISTOGRAM_SHAPE]


def _field(name: str, annotation: Any) -> tuple[Any, ...]:
    return name, *getattr(annotation, "__metadata__", [annotation])


ROW = np.dtype([_field(*each) for each in TrackRow.__annotations__.items()], align=True)


class TrackTable:
    """A table whose `rows` are in the order in which they came."""

    def __init__(self, capacity: int) -> None:
        self._room, self._blank = np.zeros(capacity, ROW), np.zeros(1, ROW)
        self.rows = self._room[:0]

    def add(self, count: int) -> Array:
        """Up to `count` blank rows, as far as there is room."""
        before = len(self.rows)
        self.rows = self._room[: before + count]
        _give_slots(self.rows, before, self._blank)
        return self.rows[before:]

    def remove(self, unwanted: Array) -> None:
        self.rows = self._room[: _close_up(self.rows, unwanted)]


@compiled
def _give_slots(rows: Array, before: int, blank: Array) -> None:
    taken, slot = np.zeros(len(rows), np.bool_), 0
    for each in rows[:before]:
        if each.slot < len(taken):
            taken[each.slot] = True
    for index in range(before, len(rows)):
        while taken[slot]:
            slot += 1
        rows[index], taken[slot] = blank[0], True
        rows[index].slot = slot


@compiled
def _close_up(rows: Array, unwanted: Array) -> int:
    kept = 0
    for index in range(len(rows)):
        if not unwanted[index]:
            if kept < index:
                rows[kept] = rows[index]
            kept += 1
    return kept
