"""Which candidate is which object (Mahmoud 2018, 4.2.8), solved as one assignment."""

import math
from typing import Any

import numpy as np

from tracker_node.filters.particle_bank import Estimates
from tracker_node.foreground.cues import FLOWED, SHADOWY
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import (
    area_of,
    assign_values,
    box_of,
    shared_area,
    union_of,
)
from tracker_node.kernels.arithmetic.likelihood import histogram_distance
from tracker_node.kernels.arithmetic.particles import HEIGHT, VX, VY, WIDTH
from tracker_node.tracking.multi import merges
from tracker_node.tracking.multi.assignment import solve
from tracker_node.tracking.multi.candidates import Candidates

_GATE_SIZES = 0.6  # the gate's reach in box sides, on top of the filter's own doubt
_GATE_SIGMAS = 3.0
_TURN_TIME = 0.3  # seconds of travel that an object may have turned back on
_TURN_LIKENESS = 0.45  # the unlikeness under which a candidate may be an object that did so
_APPEARANCE_WEIGHT = 1.0
_SIZE_WEIGHT = 0.5
_SHADOW_WEIGHT = 0.7  # flow finds shadows too; when one comes loose, the id stays with its owner
_TENTATIVE_COST = 0.3
_LARGEST_COST = 2.2
_FRAGMENT = 0.6  # the share of a candidate in a track's box that makes it part of that track
_SMALL_FRAGMENT = 0.1  # the share of a box's area below which a fragment is no object of its own
# Gaps are shares of the length of the joined box.
_SMALL_FRAGMENT_GAP = 0.1
_GAP_GROWTH = 0.037
_STACKED = 0.8  # the share of their width that the two halves of one object have in common
_ABREAST = (0.5, 0.7)  # how alike in width and height two boxes must be to be a pair

_PAIR = np.dtype(
    [
        ("match", "i8"),  # the track's candidate, or -1
        ("box", "f4", 4),  # that candidate's, with the track's other fragments
        ("gap", "f8"),  # the widest between those; -1 if it is whole
        ("parted", "?"),  # whether the track has just turned out to be a group
        ("alone", "?"),  # whether it has a candidate that no other track shares
        ("shares", "?"),  # whether it is in a candidate with other things; `box` is then that one's
    ],
    align=True,
)


def associate(
    live: Array, predicted: Estimates, candidates: Candidates, now: float
) -> tuple[Array, Array]:
    """A `_PAIR` for each track, and which candidates no track explains."""
    means, boxes = predicted.means, candidates.boxes
    costs = _costs(live, means, predicted.covariances, candidates, now)
    association = np.zeros(len(live), _PAIR)
    free = _pair(live, means, boxes, candidates.whole, costs, *solve(costs), association)
    merges.mark_crowds(live, means, boxes, association, free)
    merges.mark_swollen(live, means, association, now)
    return association, free


@compiled
def _costs(
    live: Array, means: Array, covariances: Array, candidates: Candidates, now: float
) -> Array:
    """(tracks, candidates): distance, unlikeness and misfit; the largest cost past the gate."""
    boxes, histograms, cues = candidates.boxes, candidates.histograms, candidates.cues
    costs = np.full((len(live), len(boxes)), _LARGEST_COST)
    for row, each in enumerate(live):
        unseen = min(now - each.matched, _TURN_TIME)
        turn = 2 * unseen * math.hypot(means[row, VX], means[row, VY])
        for column in range(len(boxes)):
            squared, reachable = 0.0, True
            for axis in range(2):
                low, high = boxes[column, axis], boxes[column, axis + 2]
                reach = _GATE_SIZES * max(means[row, WIDTH + axis], high - low)
                reach += _GATE_SIGMAS * math.sqrt(covariances[row, axis, axis])
                offset = abs(0.5 * (low + high) - means[row, axis])
                squared += (offset / reach) ** 2
                reachable &= offset < reach + turn
            if not reachable:
                continue
            unlikeness = histogram_distance(each.histogram, histograms[column])
            if squared < 1 or unlikeness < _TURN_LIKENESS:
                cost = min(math.sqrt(squared), 1.5) + _APPEARANCE_WEIGHT * unlikeness
                for axis in range(2):
                    side = boxes[column, axis + 2] - boxes[column, axis]
                    cost += _SIZE_WEIGHT * abs(math.log(side / means[row, WIDTH + axis]))
                if each.id > 0:
                    shadow = cues[column, FLOWED] * cues[column, SHADOWY] * (1 - each.cues[SHADOWY])
                    cost += _SHADOW_WEIGHT * shadow
                costs[row, column] = min(cost + _TENTATIVE_COST * (each.id == 0), _LARGEST_COST)
    return costs


@compiled
def _pair(
    live: Array,
    means: Array,
    boxes: Array,
    whole: Array,
    costs: Array,
    rows: Array,
    columns: Array,
    association: Array,
) -> Array:
    """Fill in the `association`. Returns which candidates are left."""
    free = np.ones(len(boxes), np.bool_)
    for row, pair in enumerate(association):
        pair.match, pair.gap = -1, -1.0
        assign_values(pair.box, box_of(means[row]))
    for index in range(len(rows)):
        row, column = rows[index], columns[index]
        if costs[row, column] < _LARGEST_COST:
            association[row].match, free[column] = column, False
            assign_values(association[row].box, boxes[column])
    _gather_fragments(live, means, boxes, whole, association, free)
    return free


@compiled
def _gather_fragments(
    live: Array, means: Array, boxes: Array, whole: Array, association: Array, free: Array
) -> None:
    """Give each free candidate that lies within a track to that track, unless the two part."""
    for piece, box in enumerate(boxes):
        owner, most = -1, _FRAGMENT * area_of(box)
        for row in range(len(means) if free[piece] else 0):
            shared = shared_area(box_of(means[row]), box)
            if shared > most:
                owner, most = row, shared
        if owner < 0:
            continue
        pair = association[owner]
        if pair.match >= 0:
            both_whole = whole[piece] and whole[pair.match]
            free[piece] = not _join(pair, box, live[owner].gap, both_whole)
            continue
        free[piece] = False
        if most > _SMALL_FRAGMENT * means[owner, WIDTH] * means[owner, HEIGHT]:
            pair.match = piece
            assign_values(pair.box, box)


@compiled
def _join(pair: Any, box: Array, former_gap: float, both_whole: bool) -> bool:
    """Take a fragment into a track's box, or say that it is another object."""
    joined, gap, alike = union_of(pair.box, box), -1.0, True
    for axis in range(2):
        first, second = pair.box[axis + 2] - pair.box[axis], box[axis + 2] - box[axis]
        gap = max(gap, 1 - (first + second) / (joined[axis + 2] - joined[axis]))
        alike &= min(first, second) / max(first, second) > _ABREAST[axis]
    abreast = alike and min(pair.box[2], box[2]) <= max(pair.box[0], box[0])
    shared = min(pair.box[2], box[2]) - max(pair.box[0], box[0])
    stacked = shared > _STACKED * (joined[2] - joined[0])
    if area_of(box) < _SMALL_FRAGMENT * area_of(pair.box):
        if gap > _SMALL_FRAGMENT_GAP:
            return False
    elif (
        0 <= former_gap < gap - _GAP_GROWTH or (gap >= 0 and both_whole and not stacked) or abreast
    ):
        pair.parted = True
        return False
    else:
        pair.gap = max(pair.gap, gap, 0.0)
    assign_values(pair.box, joined)
    return True
