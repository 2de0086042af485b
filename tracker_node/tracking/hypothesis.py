"""What the tracker remembers of one object. Lengths are in cells, and times in scene seconds."""

import math
from dataclasses import dataclass

import numpy as np

from tracker_node.kernels import Array

Edges = list[float]  # left, top, right, bottom


@dataclass(eq=False, slots=True)
class Hypothesis:
    slot: int  # its place in the particle bank
    born: float
    state: Array  # the filter's mean
    covariance: Array
    box: Edges
    histogram: Array
    sides: Array  # its width and height when seen whole

    origin: Edges  # its first box
    anchor: Edges  # its box when it last moved
    moved: float
    seen: float
    matched: float  # when it last had a candidate
    alone: float  # when it was last seen apart from all others
    reshaped: float  # when it was born, or turned out to be a group

    id: int = 0  # 0 until it is confirmed
    novelty: float = 1.0  # see `Candidates`
    visible: bool = True
    at_border: bool = False
    sightings: int = 1
    confidence: float = 0.5
    effective: float = 0.0
    travelled: float = 0.0  # the farthest that it has been from its origin, in sizes
    peak_size: float = 0.0
    gap: float = -1.0  # the least between its fragments since it broke up; -1 while it is whole
    unclaimed: float = 0.0  # seconds for which it has had almost no foreground of its own
    misfit: float = 0.0  # seconds for which its lone candidate has been of another size
    parallax: float = 0.0  # from 0 to 1: how much it has lately moved as parallax does
    misses: int = 0  # a detector's answers in a row that did not have it
    label: str = ""
    sampled: float = 0.0  # when its size last went into the size model

    @classmethod
    def first_seen(cls, slot: int, edges: Edges, histogram: Array, now: float) -> "Hypothesis":
        left, top, right, bottom = edges
        centre, sides = ((left + right) / 2, (top + bottom) / 2), (right - left, bottom - top)
        return cls(
            slot=slot,
            born=now,
            state=np.array([*centre, *sides, 0, 0], np.float32),
            covariance=np.zeros((6, 6), np.float32),
            box=edges,
            histogram=histogram.copy(),
            sides=np.array(sides, np.float32),
            origin=edges,
            anchor=edges,
            moved=now,
            seen=now,
            matched=now,
            alone=now,
            reshaped=now,
        )

    @property
    def confirmed(self) -> bool:
        return self.id > 0

    @property
    def size(self) -> float:
        left, top, right, bottom = self.box
        return math.sqrt((right - left) * (bottom - top))

    def shift_from(self, before: Edges, view: Edges) -> float:
        """How far the box has moved as a whole. Swelling or shrinking in place does not count."""
        shifts = [0.0, 0.0]
        for axis in 0, 1:
            low, high = self.box[axis] - before[axis], self.box[axis + 2] - before[axis + 2]
            # An edge on the frame's border cannot follow an object that is coming in.
            if before[axis] <= view[axis] + 1:
                low = high
            elif before[axis + 2] >= view[axis + 2] - 1:
                high = low
            if low * high > 0:
                shifts[axis] = min(abs(low), abs(high))
        return math.hypot(*shifts)


def touches_border(box: Edges, view: Edges) -> bool:
    left, top, right, bottom = box
    return min(left - view[0], top - view[1], view[2] - right, view[3] - bottom) <= 1


def slots_of(hypotheses: list[Hypothesis]) -> Array:
    return np.array([each.slot for each in hypotheses], np.int32)


def states_of(hypotheses: list[Hypothesis]) -> Array:
    return np.array([each.state for each in hypotheses], np.float32).reshape(-1, 6)


def histograms_of(hypotheses: list[Hypothesis]) -> Array:
    return np.array([each.histogram for each in hypotheses])
