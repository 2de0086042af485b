"""Tracking under an outside detector's guidance.

Detections start the objects and give their sizes. Between detections, optical flow and, where the
camera allows, the foreground carry the particles.
"""

from dataclasses import dataclass

import numpy as np

from tracker_node.appearance.histograms import bhattacharyya_distances
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.tracking.multi.assignment import assign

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
    labels: Array
    histograms: Array


def match_sightings(live: Array, expected: Array, found: Sightings, now: float) -> Array:
    """For each object, its detection or -1."""
    match = np.full(len(live), -1)
    if len(found.boxes):
        overlaps = box_math.ious(expected, found.boxes)
        unlikeness = bhattacharyya_distances(live["histogram"], found.histograms)
        doubt = _STALE_COST * np.minimum(now - live["matched"], 2)
        doubt += _TENTATIVE_COST * (live["id"] == 0)
        costs = 1 - overlaps + _APPEARANCE_WEIGHT * unlikeness + doubt[:, None]
        tracks, matched = assign(np.where(overlaps > _LEAST_OVERLAP, costs, np.inf), _LARGEST_COST)
        match[tracks] = matched
    return match


def repeats(live: Array, found: Sightings) -> Array:
    """Which detections are a second box on a visible object."""
    shown = live["box"][live["visible"]]
    smaller = np.minimum(box_math.areas(found.boxes)[:, None], box_math.areas(shown))
    return np.sum(box_math.intersections(found.boxes, shown) > _DUPLICATE * smaller, axis=1) > 0


def detected_outlines(
    live: Array, flowed: Array, doubts: Array, match: Array, found: Sightings | None
) -> tuple[Array, Array]:
    """As `uncertainty.outlines`, from the flow's and the detector's centres."""
    sides, centres = live["sides"], box_math.centres(flowed)
    weights = 1 / (_FLOW_ERROR * sides + doubts[:, None] + 0.1) ** 2
    if found is not None:
        hit = match >= 0
        detected = found.boxes[match[hit]]
        trust = 1 / (_CENTRE_ERROR * sides[hit]) ** 2
        # Flow drifts, so a detection counts at least as much as it does.
        weights[hit] = np.minimum(weights[hit], _FLOW_SHARE * trust)
        centres[hit] += trust / (trust + weights[hit]) * (box_math.centres(detected) - centres[hit])
        weights[hit] += trust
    values, precisions = np.zeros((2, len(live), 8), np.float32)
    values[:, :2], values[:, 2:4], values[:, 4:6] = centres - sides / 2, centres + sides / 2, sides
    precisions[:, :2] = precisions[:, 2:4] = np.sqrt(weights / 2)
    precisions[:, 4:6] = 1 / (_HELD_SIDE_ERROR * sides)
    return values, precisions


def take_sightings(
    live: Array, labels: Array, match: Array, found: Sightings, now: float, interval: float
) -> None:
    """`labels` are the objects' own, by slot."""
    rows, index = np.flatnonzero(match >= 0), match[match >= 0]
    live["misses"] = (live["misses"] + 1) * (match < 0)
    live["matched"][rows] = live["alone"][rows] = now
    live["sightings"][rows] += 1
    named = found.labels[index] != ""
    labels[live["slot"][rows[named]]] = found.labels[index[named]]
    live["score"][rows] += 0.5 * (found.scores[index] - live["score"][rows])
    rates = np.maximum(
        min(_SIDES_RATE * (1 + 2 * interval), 0.7), 1 / live["sightings"][rows, None]
    )
    live["sides"][rows] += rates * (box_math.sides(found.boxes[index]) - live["sides"][rows])
    apart = box_math.ious(found.boxes[index], found.boxes).sum(axis=1) - 1 < _APART
    rows, index, histograms = rows[apart], index[apart], live["histogram"]
    histograms[rows] += _COLOUR_RATE * (found.histograms[index] - histograms[rows])
