"""Splitting and merging: what each track has observed, when measurements are not one an object.

Beside its own measurement, a track is linked with the one that holds it, as in a group or a
crossing, and with those that it holds, which are its fragments. Each edge of a linked measurement
belongs to the tracks whose own edges are nearest to it.

A fragment also starts a track. If that comes to exist, the fragment is its own, and the two have
split. A track that stays in a group or within another for too long ends, and the two have merged.
"""

import math
from typing import NamedTuple

import numpy as np

from tracker_node.foreground.evidence import CUES, PEAK, Measurements
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import area_of, assign_values, padded_iou, shared_area
from tracker_node.kernels.arithmetic.particles import WIDTH
from tracker_node.tracking.multi.association import match

_MEMBER = 0.5  # the share of a track that a measurement must hold
_LEAST_MEMBER = 0.15  # and of that measurement, or the track is only a part of another
_FRAGMENT = 0.7  # the share of a measurement that a track must hold
_FAINT_FRAGMENT = 0.6  # the peak under which one is left out
_EDGE_CLAIM = 0.1  # box sides over which a track's claim to an edge fades

OBSERVATION = np.dtype(
    [
        ("match", "i8"),  # the track's own measurement, or -1
        ("exclusive", "?"),  # whether no other track is in that
        ("grouped", "?"),  # whether it is in a measurement that holds more than it
        ("fit", "f4"),  # the IoU of the predicted box with its own measurement
        ("edges", "f4", 4),
        ("deviations", "f4", 4),  # infinite where nothing was observed
        ("velocity", "f4", 3),
        ("cues", "f4", len(CUES)),
    ],
    align=True,
)


class Association(NamedTuple):
    observations: Array  # an `OBSERVATION` for each track
    free: Array  # the measurements that no track explains, by index


def associate(tracks: Array, measured: Measurements, by_detector: bool = False) -> Association:
    observations = np.zeros(len(tracks), OBSERVATION)
    matches = match(tracks, measured, by_detector)
    return Association(observations, _observe(tracks, matches, *measured[:4], observations))


@compiled
def _observe(
    tracks: Array,
    matches: Array,
    boxes: Array,
    deviations: Array,
    velocities: Array,
    cues: Array,
    observations: Array,
) -> Array:
    homes, owners = _homes(tracks, matches, boxes), np.full(len(boxes), -1)
    members = np.zeros(len(boxes), np.int64)
    for row, home in enumerate(homes):
        if matches[row] >= 0:
            owners[home] = row
        if home >= 0:
            members[home] += 1
    for row, seen in enumerate(observations):
        each, home = tracks[row], homes[row]
        seen.match, seen.velocity[2] = matches[row], np.inf
        seen.deviations[:] = np.inf
        if home < 0:
            continue
        seen.exclusive = matches[row] >= 0 and members[home] == 1
        seen.grouped, seen.fit = not seen.exclusive, padded_iou(each.box, boxes[home])
        assign_values(seen.cues, cues[home])
        if seen.exclusive:
            assign_values(seen.velocity, velocities[home])
        for edge in range(4):
            claim = _claim(tracks, homes, row, edge, boxes[home, edge])
            if matches[row] >= 0 or members[home] > 1:
                seen.edges[edge] = boxes[home, edge]
                seen.deviations[edge] = deviations[home, edge] / math.sqrt(claim)
        for other, box in enumerate(boxes):
            is_taken = other == home or (owners[other] >= 0 and tracks[owners[other]].id > 0)
            if seen.exclusive and not is_taken and cues[other, PEAK] > _FAINT_FRAGMENT:
                _take_fragment(each.box, box, seen.edges)
    return np.flatnonzero((owners < 0) & (members < 2))


@compiled
def _homes(tracks: Array, matches: Array, boxes: Array) -> Array:
    """Each track's own measurement, or else the one that holds most of it, or -1."""
    homes = matches.copy()
    for row, each in enumerate(tracks):
        most = _MEMBER * area_of(each.box)
        for column in range(len(boxes) if matches[row] < 0 and each.id > 0 else 0):
            shared = shared_area(each.box, boxes[column])
            if shared > max(most, _LEAST_MEMBER * area_of(boxes[column])):
                homes[row], most = column, shared
    return homes


@compiled
def _claim(tracks: Array, homes: Array, row: int, edge: int, measured: float) -> float:
    """A track's share in an edge of its measurement, against the other tracks in that."""
    own, total = abs(tracks[row].box[edge] - measured), 0.0
    scale = _EDGE_CLAIM * tracks[row].state[WIDTH + edge % 2] + 0.5
    for other, each in enumerate(tracks):
        if homes[other] == homes[row]:
            total += math.exp(min((own - abs(each.box[edge] - measured)) / scale, 20.0))
    return 1 / total


@compiled
def _take_fragment(predicted: Array, fragment: Array, edges: Array) -> None:
    if shared_area(predicted, fragment) > _FRAGMENT * area_of(fragment):
        for edge in range(4):
            if abs(fragment[edge] - predicted[edge]) < abs(edges[edge] - predicted[edge]):
                edges[edge] = fragment[edge]
