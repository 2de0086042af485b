"""Tracking under an outside detector's guidance.

Detections start the objects and give their sizes. Between detections, optical flow and, where the
camera allows, the foreground carry the particles.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tracker_node.appearance.histograms import bhattacharyya_distances
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.tracking.association import assign
from tracker_node.tracking.hypothesis import Hypothesis, histograms_of

# Deviations, as shares of the box's sides.
_CENTRE_ERROR = 0.1
_SIDE_ERROR = 0.1
_FLOW_ERROR = 0.025
_HELD_SIDE_ERROR = 0.04
_FLOW_SHARE = 1.0
_LEAST_OVERLAP = 0.25
_APPEARANCE_WEIGHT = 0.7
_STALE_COST = 0.15  # for each second without a detection
_TENTATIVE_COST = 0.15
_LARGEST_COST = 1.3
_DUPLICATE = 0.4  # the share of a detection within a track that makes it no new object
_SIDES_RATE = 0.3
_COLOUR_RATE = 0.15
_APART = 0.15


@dataclass(frozen=True)
class Sightings:
    """Detections on the canvas, in the present frame."""

    boxes: Array
    scores: Array
    labels: Sequence[str]
    histograms: Array


def match_sightings(live: list[Hypothesis], expected: Array, found: Sightings, now: float) -> Array:
    """For each object, its detection or -1."""
    match = np.full(len(live), -1)
    if len(found.boxes):
        overlaps = box_math.ious(expected, found.boxes)
        unlikeness = bhattacharyya_distances(histograms_of(live), found.histograms)
        doubt = [
            _STALE_COST * min(now - e.matched, 2) + _TENTATIVE_COST * (not e.confirmed)
            for e in live
        ]
        costs = 1 - overlaps + _APPEARANCE_WEIGHT * unlikeness + np.array(doubt)[:, None]
        tracks, matched = assign(np.where(overlaps > _LEAST_OVERLAP, costs, np.inf), _LARGEST_COST)
        match[tracks] = matched
    return match


def unexplained(live: list[Hypothesis], match: Array, found: Sightings) -> Array:
    """The detections that no object has taken, and that are no second box on a visible one."""
    shown = np.array([each.box for each in live if each.visible]).reshape(-1, 4)
    smaller = np.minimum(box_math.areas(found.boxes)[:, None], box_math.areas(shown))
    repeats = (box_math.intersections(found.boxes, shown) > _DUPLICATE * smaller).any(axis=1)
    return np.setdiff1d(np.flatnonzero(~repeats), match)


def guided_outlines(
    live: list[Hypothesis], flowed: Array, doubts: Array, match: Array, found: Sightings | None
) -> tuple[Array, Array]:
    """As `measurement.outlines`, from the flow's and the detector's centres."""
    sides, centres = np.array([each.sides for each in live]), box_math.centres(flowed)
    weights = 1 / (_FLOW_ERROR * sides + doubts[:, None] + 0.1) ** 2
    if found is not None:
        hit = match >= 0
        detected = found.boxes[match[hit]]
        trust = 1 / (_CENTRE_ERROR * sides[hit]) ** 2
        # Flow drifts, so a detection counts at least as much as it does.
        weights[hit] = np.minimum(weights[hit], _FLOW_SHARE * trust)
        centres[hit] += trust / (trust + weights[hit]) * (box_math.centres(detected) - centres[hit])
        weights[hit] += trust
    edges = np.concatenate([centres - sides / 2, centres + sides / 2], axis=1)
    precisions = np.concatenate(
        [np.tile(np.sqrt(weights / 2), 2), 1 / (_HELD_SIDE_ERROR * sides)], axis=1
    )
    return np.concatenate([edges, sides], axis=1).astype(np.float32), precisions.astype(np.float32)


def take_sightings(
    live: list[Hypothesis], match: Array, found: Sightings, now: float, interval: float
) -> None:
    crowding = box_math.ious(found.boxes, found.boxes).sum(axis=1) - 1
    for each, index in zip(live, match.tolist(), strict=True):
        if index < 0:
            each.misses += 1
            continue
        each.misses, each.matched, each.alone, each.sightings = 0, now, now, each.sightings + 1
        each.label = found.labels[index] or each.label
        each.confidence += 0.5 * (float(found.scores[index]) - each.confidence)
        rate = max(min(_SIDES_RATE * (1 + 2 * interval), 0.7), 1 / each.sightings)
        each.sides += rate * (box_math.sides(found.boxes[index]) - each.sides)
        if crowding[index] < _APART:
            each.histogram += _COLOUR_RATE * (found.histograms[index] - each.histogram)
