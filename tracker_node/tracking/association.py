"""Which candidate is which object (Mahmoud 2018, 4.2.8), solved as one assignment."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from tracker_node.filters import boxes as box_math
from tracker_node.filters.particle_bank import Estimates
from tracker_node.kernels import Array, tables
from tracker_node.tracking.candidates import Candidates
from tracker_node.tracking.hypothesis import Hypothesis, histograms_of

_GATE_SIZES = 0.6  # the gate's reach in box sides, on top of the filter's own doubt
_GATE_SIGMAS = 3.0
_TURN_TIME = 0.3  # seconds of travel that an object may have turned back on
_TURN_LIKENESS = 0.45
_APPEARANCE_WEIGHT = 1.0
_SIZE_WEIGHT = 0.5
_TENTATIVE_COST = 0.3
_LARGEST_COST = 2.2
_CLAIM = 0.3  # the share of a track's box in a candidate that makes it part of that candidate
_FRAGMENT = 0.6  # the share of a candidate in a track's box that makes it part of that track
_CRUMB = 0.1  # the share of a box's area below which a fragment is no object of its own
# Gaps are shares of the length of the joined box.
_CRUMB_GAP = 0.1
_GAP_GROWTH = 0.037
_ABREAST = (0.5, 0.7)  # how alike in width and height two boxes must be to be a pair


@dataclass(frozen=True)
class Association:
    """One entry for each track, but for `free`."""

    match: Array  # its candidate, or -1
    measured: Array  # that candidate's box, with the track's other fragments
    gaps: Array  # the widest gap between those; -1 if it is whole
    parted: Array  # whether it has just turned out to be a group
    alone: Array  # whether it has a candidate that no other track shares
    free: Array  # the candidates that no track explains


def assign(costs: Array, largest: float) -> tuple[Array, Array]:
    """The cheapest one-to-one pairs, where leaving a row unpaired costs `largest`."""
    rows, columns = linear_sum_assignment(np.minimum(costs, largest))
    kept = costs[rows, columns] < largest
    return rows[kept], columns[kept]


def associate(
    live: list[Hypothesis], predicted: Estimates, candidates: Candidates, now: float
) -> Association:
    boxes, confirmed = box_math.from_states(predicted.means), np.array([e.confirmed for e in live])
    match, measured = np.full(len(boxes), -1), boxes.copy()
    gaps, parted = np.full(len(boxes), -1.0), np.zeros(len(boxes), bool)
    if not len(candidates):
        return Association(match, measured, gaps, parted, match >= 0, match[:0])
    costs = _costs(live, predicted, candidates, now) + _TENTATIVE_COST * ~confirmed[:, None]
    tracks, found = assign(costs, _LARGEST_COST)
    match[tracks], measured[tracks] = found, candidates.boxes[found]

    areas, shared = box_math.areas(boxes), box_math.intersections(boxes, candidates.boxes)
    within_track = shared / box_math.areas(candidates.boxes)
    free = np.ones(len(candidates), bool)
    free[found] = False
    for piece in np.flatnonzero(free & (within_track.max(axis=0) > _FRAGMENT)):
        owner, box = within_track[:, piece].argmax(), candidates.boxes[piece]
        if match[owner] < 0:
            free[piece] = False
            if shared[owner, piece] > _CRUMB * areas[owner]:
                match[owner], measured[owner] = piece, box
            continue
        joined, gap = _join(measured[owner], box)
        if box_math.areas(box) < _CRUMB * box_math.areas(measured[owner]):
            if gap <= _CRUMB_GAP:
                free[piece], measured[owner] = False, joined
        elif (
            0 <= live[owner].gap < gap - _GAP_GROWTH
            or (gap >= 0 and candidates.whole[piece] and candidates.whole[match[owner]])
            or _are_abreast(measured[owner], box)
        ):
            parted[owner] = True
        else:
            free[piece], measured[owner], gaps[owner] = False, joined, max(gaps[owner], gap, 0)

    homeless = (match < 0) & confirmed
    crowded = np.asarray((shared[homeless] > _CLAIM * areas[homeless, None]).any(axis=0))
    alone = (match >= 0) & ~crowded[match]
    return Association(match, measured, gaps, parted, alone, np.flatnonzero(free & ~crowded))


def _costs(
    live: list[Hypothesis], predicted: Estimates, candidates: Candidates, now: float
) -> Array:
    return tables.gated_costs(
        predicted.means,
        predicted.covariances,
        histograms_of(live),
        np.array([min(now - each.matched, _TURN_TIME) for each in live]),
        candidates.boxes,
        candidates.histograms,
        (_GATE_SIZES, _GATE_SIGMAS, _TURN_LIKENESS),
        (_APPEARANCE_WEIGHT, _SIZE_WEIGHT),
    )


def _join(first: Array, second: Array) -> tuple[Array, float]:
    """The box around both, and the gap between them, which is negative if they overlap."""
    joined = box_math.union(first, second)
    filled = (box_math.sides(first) + box_math.sides(second)) / box_math.sides(joined)
    return joined, 1 - float(filled.min())


def _are_abreast(first: Array, second: Array) -> bool:
    """Whether two like boxes stand side by side, as a pair that parts does."""
    sides = box_math.sides(first), box_math.sides(second)
    apart = min(first[2], second[2]) <= max(first[0], second[0])
    return bool(apart and (np.minimum(*sides) / np.maximum(*sides) > _ABREAST).all())
