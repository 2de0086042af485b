"""Which candidate is which object (Mahmoud 2018, 4.2.8), solved as one assignment."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from tracker_node.appearance.histograms import bhattacharyya_distances
from tracker_node.filters import boxes as box_math
from tracker_node.filters.particle_bank import Estimates
from tracker_node.kernels import Array
from tracker_node.tracking.candidates import Candidates

_FORBIDDEN = 1e6
_GATE_SIZES = 0.6  # the gate's reach in box sides, on top of the filter's own doubt
_GATE_SIGMAS = 3.0
_APPEARANCE_WEIGHT = 1.0
_SIZE_WEIGHT = 0.5
_TENTATIVE_COST = 0.3
_LARGEST_COST = 2.2
_CLAIM = 0.3  # the share of a track's box in a candidate that makes it part of that candidate
_FRAGMENT = 0.6  # the share of a candidate in a track's box that makes it part of that track
_WHOLE = 0.7


@dataclass(frozen=True)
class Association:
    match: Array  # each track's candidate, or -1
    measured: Array  # that candidate's box, with the track's other fragments
    alone: Array  # whether no other track shares that candidate
    free: Array  # the candidates that no track explains


def assign(costs: Array, largest: float) -> tuple[Array, Array]:
    """The cheapest one-to-one pairs, where leaving a row unpaired costs `largest`."""
    rows, columns = linear_sum_assignment(np.minimum(costs, largest))
    kept = costs[rows, columns] < largest
    return rows[kept], columns[kept]


def associate(
    predicted: Estimates, histograms: Array, confirmed: Array, candidates: Candidates
) -> Association:
    boxes = box_math.from_states(predicted.means)
    match, measured = np.full(len(boxes), -1), boxes.copy()
    if not len(boxes) or not len(candidates):
        return Association(match, measured, match >= 0, np.arange(len(candidates)))
    costs = _costs(predicted, histograms, candidates) + _TENTATIVE_COST * ~confirmed[:, None]
    tracks, found = assign(costs, _LARGEST_COST)
    match[tracks], measured[tracks] = found, candidates.boxes[found]

    shared = box_math.intersections(boxes, candidates.boxes)
    within_track = shared / box_math.areas(candidates.boxes)
    unmatched = np.ones(len(candidates), bool)
    unmatched[found] = False
    for piece in np.flatnonzero(unmatched & (within_track.max(axis=0) > _FRAGMENT)):
        owner = within_track[:, piece].argmax()
        if match[owner] >= 0 and _are_abreast(measured[owner], candidates.boxes[piece]):
            continue
        unmatched[piece] = False
        if match[owner] >= 0:
            measured[owner] = box_math.union(measured[owner], candidates.boxes[piece])

    homeless = (match < 0) & confirmed
    claims = shared[homeless] > _CLAIM * box_math.areas(boxes[homeless])[:, None]
    crowded = np.asarray(claims.any(axis=0))
    alone = (match >= 0) & ~crowded[match]
    return Association(match, measured, alone, np.flatnonzero(unmatched & ~crowded))


def _costs(predicted: Estimates, histograms: Array, candidates: Candidates) -> Array:
    sides, found_sides = predicted.means[:, None, 2:4], box_math.sides(candidates.boxes)
    reach = _GATE_SIZES * np.maximum(sides, found_sides)
    reach += _GATE_SIGMAS * predicted.deviations[:, None, :2]
    offsets = (box_math.centres(candidates.boxes) - predicted.means[:, None, :2]) / reach
    distances = np.hypot(offsets[..., 0], offsets[..., 1])
    costs = distances + _SIZE_WEIGHT * np.abs(np.log(found_sides / sides)).sum(axis=2)
    costs += _APPEARANCE_WEIGHT * bhattacharyya_distances(histograms, candidates.histograms)
    return np.where(distances < 1, costs, _FORBIDDEN)


def _are_abreast(first: Array, second: Array) -> bool:
    """Whether two boxes stand side by side at much the same height, as a pair that parts does."""
    (width, height), (other_width, other_height) = box_math.sides(first), box_math.sides(second)
    overlap = min(first[2], second[2]) - max(first[0], second[0])
    return bool(
        overlap <= 0
        and min(height, other_height) > _WHOLE * max(height, other_height)
        and min(width, other_width) > 0.5 * max(width, other_width)
    )
