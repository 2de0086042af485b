"""What each object learns of itself from a frame."""

import math

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.filters.particle_bank import Estimates
from tracker_node.kernels import Array
from tracker_node.tracking.association import Association
from tracker_node.tracking.candidates import Candidates
from tracker_node.tracking.hypothesis import Edges, Hypothesis, touches_border

_LEAST_FILL = 0.15  # the share of a box that must be foreground for the object to be visible
_LEAST_OWN = 0.2
_STEP = 0.15  # sizes that count as a move
_PEAK_FADE = 0.95  # for each move
_MISFIT = 1.4  # a ratio of areas
_GROWING_TIME = 0.4
_SHRINKING_TIME = 0.8
# Seconds over which each is averaged.
_CONFIDENCE_MEMORY = 0.3
_NOVELTY_MEMORY = 0.5
_SIDES_MEMORY = 1.0
_COLOUR_MEMORY = 2.0


def take_estimates(live: list[Hypothesis], estimates: Estimates, view: Edges, now: float) -> None:
    boxes, effective = box_math.from_states(estimates.means).tolist(), estimates.effective.tolist()
    for index, each in enumerate(live):
        each.state, each.covariance = estimates.means[index], estimates.covariances[index]
        each.box, each.effective = boxes[index], effective[index]
        each.at_border = touches_border(each.box, view)
        size = each.size
        if each.shift_from(each.anchor, view) > _STEP * size:
            each.moved, each.anchor = now, each.box
            each.peak_size = max(size, _PEAK_FADE * each.peak_size)
            each.travelled = max(each.travelled, each.shift_from(each.origin, view) / size)


def take_support(
    live: list[Hypothesis], support: Array, association: Association, now: float, dt: float
) -> None:
    for each, (filled, own), match in zip(
        live, support.tolist(), association.match.tolist(), strict=True
    ):
        each.visible = filled > _LEAST_FILL and (each.confirmed or match >= 0)
        each.unclaimed = each.unclaimed + dt if own < _LEAST_OWN and match < 0 else 0.0
        each.confidence += (min(2 * own, 1.0) - each.confidence) * _rate(dt, _CONFIDENCE_MEMORY)
        if each.visible:
            each.seen, each.sightings = now, each.sightings + 1


def take_candidates(
    live: list[Hypothesis],
    association: Association,
    candidates: Candidates,
    loose: Array,
    now: float,
    dt: float,
) -> None:
    """Size and colours are learnt only from a candidate that no other object shares."""
    sides, novelty = box_math.sides(association.measured), candidates.novelty.tolist()
    areas = box_math.areas(association.measured).tolist()
    for index, (each, match, gap) in enumerate(
        zip(live, association.match.tolist(), association.gaps.tolist(), strict=True)
    ):
        each.gap = gap if each.gap < 0 else min(gap, each.gap)
        if association.parted[index]:
            each.reshaped, each.peak_size = now, 0.0
        if match >= 0:
            each.matched = now
            rate = max(_rate(dt, _NOVELTY_MEMORY), 1 / each.sightings)
            each.novelty += rate * (novelty[match] - each.novelty)
        if association.alone[index]:
            each.alone = now
            growth = areas[index] / each.size**2
            each.misfit = each.misfit + dt if max(growth, 1 / growth) > _MISFIT else 0.0
            # Shrinking waits longer, since a pole or a sign does the same.
            if each.misfit > (_GROWING_TIME if growth > 1 else _SHRINKING_TIME):
                each.reshaped, each.misfit = now, 0.0
            rate = 1.0 if loose[index] else _rate(dt, _SIDES_MEMORY)
            each.sides += rate * (sides[index] - each.sides)
            rate = max(_rate(dt, _COLOUR_MEMORY), 1 / each.sightings)
            each.histogram += rate * (candidates.histograms[match] - each.histogram)


def overlapped(live: list[Hypothesis]) -> Array:
    """The share of each object's box that lies behind others, taking the lower to be the nearer."""
    boxes = np.array([each.box for each in live])
    in_front = boxes[:, 3] > boxes[:, 3:]
    return (box_math.intersections(boxes, boxes) * in_front).sum(axis=1) / box_math.areas(boxes)


def _rate(dt: float, memory: float) -> float:
    return -math.expm1(-dt / memory)
