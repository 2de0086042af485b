"""Recognising an object that was lost."""

import numpy as np

from tracker_node.appearance.histograms import bhattacharyya_distances
from tracker_node.tracking.association import assign
from tracker_node.tracking.hypothesis import (
    Edges,
    Hypothesis,
    histograms_of,
    states_of,
    touches_border,
)

_LARGEST_COST = 1.2
_DISTANCE_WEIGHT = 0.5
_SPREAD = 0.7  # sizes a second by which the place of a lost object grows uncertain
# Many objects pass the same door, so one that has left must come back near it and look the same.
_EXIT_REACH = 2.0
_EXIT_LIKENESS = 0.55


def recognise(
    new: list[Hypothesis], absent: list[Hypothesis], view: Edges, now: float
) -> list[tuple[Hypothesis, Hypothesis]]:
    """Pairs of a new hypothesis and the absent one that it continues."""
    if not new or not absent:
        return []
    offsets = states_of(new)[:, None, :2] - states_of(absent)[:, :2]
    sizes = np.array([max(each.size, each.peak_size) for each in absent])
    distances = np.hypot(offsets[..., 0], offsets[..., 1]) / sizes
    gaps = np.array([now - each.alone for each in absent])
    unlikeness = bhattacharyya_distances(histograms_of(new), histograms_of(absent))
    costs = unlikeness + _DISTANCE_WEIGHT * distances / (1 + _SPREAD * gaps)
    left = np.array([each.at_border for each in absent])
    entered = np.array([[touches_border(each.origin, view)] for each in new])
    comes_back = entered & (distances < _EXIT_REACH) & (unlikeness < _EXIT_LIKENESS)
    costs[left & ~comes_back] = _LARGEST_COST
    return [(new[i], absent[j]) for i, j in zip(*assign(costs, _LARGEST_COST), strict=True)]
