"""Recognising an object that was lost."""

import math

import numpy as np

from tracker_node.kernels import Array, Edges, compiled
from tracker_node.kernels.arithmetic.boxes import size_of, touches_border
from tracker_node.kernels.arithmetic.likelihood import histogram_distance

LARGEST_COST = 1.2
_DISTANCE_WEIGHT = 0.5
_SPREAD = 0.7  # sizes a second by which the place of a lost object grows uncertain
# Many objects pass the same door, so one that has left must come back near it and look the same.
_EXIT_REACH = 2.0
_EXIT_LIKENESS = 0.55


@compiled
def return_costs(new: Array, absent: Array, view: Edges, now: float) -> Array:
    """(new, absent): how unlikely it is that the one continues the other."""
    costs = np.full((len(new), len(absent)), LARGEST_COST)
    for row, each in enumerate(new):
        entered = touches_border(each.origin, view)
        for column, former in enumerate(absent):
            offset = math.hypot(each.state[0] - former.state[0], each.state[1] - former.state[1])
            distance = offset / max(size_of(former.box), former.peak_size)
            unlikeness = histogram_distance(each.histogram, former.histogram)
            comes_back = entered and distance < _EXIT_REACH and unlikeness < _EXIT_LIKENESS
            if comes_back or not former.at_border:
                doubt = 1 + _SPREAD * (now - former.alone)
                costs[row, column] = unlikeness + _DISTANCE_WEIGHT * distance / doubt
    return costs
