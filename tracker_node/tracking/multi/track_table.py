"""What the tracker remembers of each object. Lengths are in cells, and times in scene seconds.

The objects are the rows of one table, so that compiled code can work through all of them at once.
"""

from typing import Annotated, Any

import numpy as np

from tracker_node.appearance.histograms import HISTOGRAM_SHAPE
from tracker_node.foreground.cues import CUES
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values


class TrackRow:
    """One row, as compiled code reads it. The annotations are the table's layout."""

    id: int  # 0 until it is confirmed
    slot: Annotated[int, "i4"]  # its place in the particle bank
    state: Annotated[Array, "f4", 6]  # the filter's mean
    covariance: Annotated[Array, "f4", (6, 6)]
    histogram: Annotated[Array, "f4", HISTOGRAM_SHAPE]
    portrait: Annotated[Array, "f4", HISTOGRAM_SHAPE]  # that, when it was last in the clear
    sides: Annotated[Array, "f4", 2]  # its width and height when seen whole
    box: Annotated[Array, "f4", 4]  # left, top, right, bottom
    origin: Annotated[Array, "f4", 4]  # its first box
    anchor: Annotated[Array, "f4", 4]  # the box that its `reach` is measured from
    cues: Annotated[Array, "f4", len(CUES)]  # its candidates' of late
    evidence: float  # see `existence.py` for these three
    absence: float
    log_odds: float
    score: float  # its detections' of late; 0 if it had none
    born: float
    moved: float  # when it last did, as a whole or in its parts
    advanced: float  # when it last covered new ground
    seen: float
    matched: float  # when it last had a candidate
    alone: float  # when it was last seen apart from all others
    reshaped: float  # when it was born, or turned out to be a group
    sampled: float  # when its size last went into the size model
    apart: float  # seconds for which it has been seen clear of larger objects
    clear: float  # seconds for which it has been seen whole since it last touched or hid
    effective: float  # particles
    reach: float  # the farthest that it has been from its anchor
    travelled: float  # sizes of new ground; swaying adds none
    peak_size: float
    growth: float  # of the logarithm of its size, a second
    measured_area: float  # of the last candidate that it had to itself
    gap: float  # the least between its fragments since it broke up; -1 while it is whole
    misfit: float  # seconds for which its lone candidate has been of another size
    sightings: int
    misses: int  # a detector's answers in a row that did not have it
    visible: bool
    covered: bool  # whether others have nearly all the foreground in its box
    at_border: bool
    portrayed: bool


def _field(name: str, annotation: Any) -> tuple[Any, ...]:
    return name, *getattr(annotation, "__metadata__", [annotation])


_ROW = np.dtype([_field(*each) for each in TrackRow.__annotations__.items()], align=True)


class TrackTable:
    """A table whose `rows` are in the order in which they came."""

    def __init__(self, capacity: int) -> None:
        self._room, self._blank = np.zeros(capacity, _ROW), np.zeros(1, _ROW)
        self.rows = self._room[:0]

    def start(
        self, boxes: Array, histograms: Array, chosen: Array, log_odds: float, now: float
    ) -> Array:
        """Add a row for each of the `chosen` boxes while there is room, and return the new rows."""
        before = len(self.rows)
        self.rows = self._room[: before + len(chosen)]
        _first_seen(self.rows, before, self._blank, boxes, histograms, chosen, log_odds, now)
        return self.rows[before:]

    def extend(self, rows: Array) -> None:
        """The oldest rows give way if there is no room."""
        kept = min(len(self.rows), len(self._room) - len(rows))
        self._room[:kept] = self.rows[len(self.rows) - kept :]
        self.rows = self._room[: kept + len(rows)]
        self.rows[kept:] = rows

    def remove(self, unwanted: Array) -> None:
        self.rows = self._room[: _close_up(self.rows, unwanted)]


@compiled
def _first_seen(
    rows: Array,
    before: int,
    blank: Array,
    boxes: Array,
    histograms: Array,
    chosen: Array,
    log_odds: float,
    now: float,
) -> None:
    taken, slot = np.zeros(len(rows), np.bool_), 0
    for each in rows[:before]:
        if each.slot < len(taken):
            taken[each.slot] = True
    for index in range(before, len(rows)):
        while taken[slot]:
            slot += 1
        rows[index], taken[slot] = blank[0], True
        each, source = rows[index], chosen[index - before]
        for edge in range(4):
            each.box[edge] = each.origin[edge] = each.anchor[edge] = boxes[source, edge]
        for axis in range(2):
            each.state[axis] = 0.5 * (each.box[axis] + each.box[axis + 2])
            each.state[2 + axis] = each.sides[axis] = each.box[axis + 2] - each.box[axis]
        for stripe in range(histograms.shape[1]):
            assign_values(each.histogram[stripe], histograms[source, stripe])
        each.born = each.moved = each.seen = each.matched = each.alone = each.reshaped = now
        each.slot, each.sightings, each.visible = slot, 1, True
        each.evidence = each.log_odds = log_odds
        each.advanced, each.gap = now, -1.0


@compiled
def _close_up(rows: Array, unwanted: Array) -> int:
    kept = 0
    for index in range(len(rows)):
        if not unwanted[index]:
            if kept < index:
                rows[kept] = rows[index]
            kept += 1
    return kept
