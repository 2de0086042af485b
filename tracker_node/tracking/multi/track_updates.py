"""What each object learns of itself from a frame."""

import math

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array, Edges, compiled
from tracker_node.kernels.arithmetic.boxes import (
    area_of,
    assign_values,
    box_of,
    shift_between,
    size_of,
    touches_border,
)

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


@compiled
def take_estimates(
    live: Array, means: Array, covariances: Array, effective: Array, view: Edges, now: float
) -> None:
    for index, each in enumerate(live):
        assign_values(each.state, means[index])
        assign_values(each.box, box_of(each.state))
        for row in range(covariances.shape[1]):
            assign_values(each.covariance[row], covariances[index, row])
        each.effective, each.at_border = effective[index], touches_border(each.box, view)
        size = size_of(each.box)
        if shift_between(each.anchor, each.box, view) > _STEP * size:
            assign_values(each.anchor, each.box)
            each.moved, each.peak_size = now, max(size, _PEAK_FADE * each.peak_size)
            each.travelled = max(each.travelled, shift_between(each.origin, each.box, view) / size)


@compiled
def take_support(live: Array, support: Array, association: Array, now: float, dt: float) -> None:
    for index, each in enumerate(live):
        filled, own, matched = support[index, 0], support[index, 1], association[index].match >= 0
        each.visible = filled > _LEAST_FILL and (each.id > 0 or matched)
        each.unclaimed = each.unclaimed + dt if own < _LEAST_OWN and not matched else 0.0
        each.confidence += (min(2 * own, 1.0) - each.confidence) * _rate(dt, _CONFIDENCE_MEMORY)
        if each.visible:
            each.seen, each.sightings = now, each.sightings + 1


@compiled
def take_candidates(
    live: Array,
    association: Array,
    novelty: Array,
    histograms: Array,
    loose: Array,
    now: float,
    dt: float,
) -> None:
    """Size and colours are learnt only from a candidate that no other object shares."""
    for index, each in enumerate(live):
        pair = association[index]
        each.gap = pair.gap if each.gap < 0 else min(pair.gap, each.gap)
        if pair.parted:
            each.reshaped, each.peak_size = now, 0.0
        if pair.match >= 0:
            each.matched = now
            rate = max(_rate(dt, _NOVELTY_MEMORY), 1 / each.sightings)
            each.novelty += rate * (novelty[pair.match] - each.novelty)
        if pair.alone:
            each.alone = now
            growth = area_of(pair.box) / area_of(each.box)
            each.misfit = each.misfit + dt if max(growth, 1 / growth) > _MISFIT else 0.0
            # Shrinking waits longer, since a pole or a sign does the same.
            if each.misfit > (_GROWING_TIME if growth > 1 else _SHRINKING_TIME):
                each.reshaped, each.misfit = now, 0.0
            rate = 1.0 if loose[index] else _rate(dt, _SIDES_MEMORY)
            for axis in range(2):
                each.sides[axis] += rate * (pair.box[axis + 2] - pair.box[axis] - each.sides[axis])
            rate = max(_rate(dt, _COLOUR_MEMORY), 1 / each.sightings)
            for stripe in range(histograms.shape[1]):
                known, found = each.histogram[stripe], histograms[pair.match, stripe]
                for colour in range(found.size):
                    known[colour] += rate * (found[colour] - known[colour])


def overlapped(boxes: Array) -> Array:
    """The share of each box that lies behind others, taking the lower to be the nearer."""
    in_front = boxes[:, 3] > boxes[:, 3:]
    return (box_math.intersections(boxes, boxes) * in_front).sum(axis=1) / box_math.areas(boxes)


@compiled
def _rate(dt: float, memory: float) -> float:
    return -math.expm1(-dt / memory)
