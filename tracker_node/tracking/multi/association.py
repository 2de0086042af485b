"""Which measurement is which object (Mahmoud 2018, 4.2.8), solved as one assignment.

Regions of motion and a detector's boxes both go through here.
"""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from tracker_node.foreground.evidence import PEAK, Measurements
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import padded_iou
from tracker_node.kernels.arithmetic.likelihood import histogram_distance
from tracker_node.kernels.arithmetic.particles import WIDTH

_GATE_SIDES = 0.6  # the gate's reach in box sides, on top of the filter's own doubt
_GATE_CELLS = 2.0
_GATE_SIGMAS = 3.0
_GATE = 1.3
# What each adds to the cost of a pair, whose distance within the gate counts as up to 1.
_OVERLAP_WEIGHT = 0.5
_COLOUR_WEIGHTS = 1.0, 2.0  # for a region, which may be only a part, and for a detector's box
_SIZE_WEIGHT = 0.4
_WEAK_WEIGHT = 0.7
_TENTATIVE_COST = 0.4
_LARGEST_COST = 2.8


def assign(costs: Array, largest: float) -> Array:
    """Each row's column, or -1, where leaving a row unpaired costs `largest`."""
    return _paired(costs, largest, *linear_sum_assignment(np.minimum(costs, largest)))


def match(tracks: Array, measured: Measurements, by_detector: bool) -> Array:
    """Each track's measurement, or -1."""
    scores, colour_weight = measured.cues[:, PEAK].copy(), _COLOUR_WEIGHTS[by_detector]
    costs = _costs(tracks, measured.boxes, scores, measured.histograms, colour_weight)
    return assign(costs, _LARGEST_COST)


@compiled
def _paired(costs: Array, largest: float, rows: Array, columns: Array) -> Array:
    partners = np.full(len(costs), -1)
    for index, row in enumerate(rows):
        if costs[row, columns[index]] < largest:
            partners[row] = columns[index]
    return partners


@compiled
def _costs(
    tracks: Array, boxes: Array, scores: Array, histograms: Array, colour_weight: float
) -> Array:
    costs = np.full((len(tracks), len(boxes)), np.inf)
    for row, each in enumerate(tracks):
        for column, box in enumerate(boxes):
            distance = sizes = 0.0
            for axis in range(2):
                side, expected = box[axis + 2] - box[axis], each.state[WIDTH + axis]
                reach = _GATE_SIDES * max(side, expected) + _GATE_CELLS
                # Bounded, or a far match would widen the gate for a still farther one.
                reach += _GATE_SIGMAS * min(math.sqrt(each.covariance[axis, axis]), reach)
                distance += ((box[axis] + 0.5 * side - each.state[axis]) / reach) ** 2
                sizes += abs(math.log((side + 1) / (expected + 1)))
            if distance < _GATE**2:
                costs[row, column] = (
                    math.sqrt(distance)
                    + _OVERLAP_WEIGHT * (1 - padded_iou(each.box, box))
                    + colour_weight * histogram_distance(each.histogram, histograms[column])
                    + _SIZE_WEIGHT * sizes
                    + _WEAK_WEIGHT * (1 - scores[column])
                    + _TENTATIVE_COST * (each.id == 0)
                )
    return costs
