"""Boxes that may be objects: the foreground's regions, with groups cut and fragments joined."""

import math
from typing import NamedTuple

import numpy as np

from tracker_node.foreground.detector import ForegroundDetector
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values, is_whole, union_of
from tracker_node.kernels.arithmetic.likelihood import histogram_distance
from tracker_node.tracking.multi.crossings import cut_crossings
from tracker_node.tracking.multi.groups import cut_groups
from tracker_node.tracking.multi.trails import trim_trails

_LEAST_CELLS = 3
_NEAR = 0.12  # frame sizes
_ALIGNED = 0.2  # how far two fragments' sides may be out of line, as a share of their breadth
_WIDEST_GAP = 0.4  # as a share of the joined length
_CAMOUFLAGE = 0.6  # the histogram distance below which the ground between them could hide them


class Candidates(NamedTuple):
    boxes: Array
    histograms: Array
    cues: Array  # (candidates, CUES)
    whole: Array  # whether it is about as large as the scene's usual object, or larger


def find_candidates(detector: ForegroundDetector, sizes: Array, limit: int) -> Candidates:
    """Up to `limit` of them, from the largest regions. `sizes` is the size model's line."""
    table = detector.regions.measure()
    largest, runs, flow = _largest(table, limit), detector.regions.runs, detector.flow
    # A near object's mask is ragged under a moving camera, and has valleys of its own.
    most_cells = _NEAR**2 * math.prod(detector.grid) if flow.motion else math.inf
    boxes, resting = cut_groups(runs, table, largest, sizes, most_cells, limit)
    if flow.motion:
        cells = flow.cells(runs)
        boxes, resting = cut_crossings(boxes, resting, flow.motion, cells, runs)
        trim_trails(boxes, flow.motion, cells, runs, sizes)
    count = len(boxes)
    pairs, gaps, unions = _aligned_pairs(boxes, sizes)
    if len(pairs):
        # What a pair would be if it were joined is examined too, so that a GPU is asked only once.
        boxes = np.concatenate([boxes, unions])
        resting = np.concatenate([resting, resting[pairs.min(axis=1)]])
    histograms, cues, grounds = detector.examine(boxes, resting, gaps)
    if len(pairs):
        kept = _join_camouflaged(count, histograms, pairs, grounds)
        boxes, histograms, cues = boxes[kept], histograms[kept], cues[kept]
    return Candidates(boxes, histograms, cues, _are_whole(boxes, sizes))


@compiled
def _largest(table: Array, limit: int) -> Array:
    """The rows of up to `limit` regions, by insertion: numpy's sort takes longer to set up."""
    rows, count = np.empty(limit + 1, np.int64), 0
    for row in range(len(table)):
        if table[row, 4] >= _LEAST_CELLS:
            place, count = count, min(count + 1, limit)
            while place and table[rows[place - 1], 4] < table[row, 4]:
                rows[place], place = rows[place - 1], place - 1
            rows[place] = row
    return rows[:count]


@compiled
def _are_whole(boxes: Array, sizes: Array) -> Array:
    whole = np.empty(len(boxes), np.bool_)
    for index, box in enumerate(boxes):
        whole[index] = is_whole(sizes, box)
    return whole


@compiled
def _aligned_pairs(boxes: Array, sizes: Array) -> tuple[Array, Array, Array]:
    """Fragments that follow each other along an axis and line up, their gaps and their unions."""
    pairs, gaps = np.empty((len(boxes), 2), np.int64), np.empty((len(boxes), 4), np.float32)
    unions, count = np.empty_like(gaps), 0
    for first, a in enumerate(boxes):
        for second, b in enumerate(boxes):
            for axis in range(2):
                if not 0 < b[axis] - a[axis + 2] < _WIDEST_GAP * (b[axis + 2] - a[axis]):
                    continue
                joined, low, high = union_of(a, b), 1 - axis, 3 - axis
                shared = min(a[high], b[high]) - max(a[low], b[low])
                in_line = shared > (1 - _ALIGNED) * (joined[high] - joined[low])
                if in_line and count < len(pairs) and not (is_whole(sizes, a) & is_whole(sizes, b)):
                    pairs[count, 0], pairs[count, 1] = first, second
                    assign_values(unions[count], joined)
                    assign_values(gaps[count], joined)
                    gaps[count, axis], gaps[count, axis + 2] = a[axis + 2], b[axis]
                    count += 1
    return pairs[:count], gaps[:count], unions[:count]


@compiled
def _join_camouflaged(count: int, histograms: Array, pairs: Array, grounds: Array) -> Array:
    """The rows to keep, of `count` boxes and then the pairs' unions.

    A pair is joined if its gap has its own colour.
    """
    rows, joined = np.arange(count), np.zeros(count, np.bool_)
    for index, pair in enumerate(pairs):
        first, second = min(pair[0], pair[1]), max(pair[0], pair[1])
        ground, hidden = _unstriped(grounds[index]), not (joined[first] or joined[second])
        for part in pair:
            hidden &= histogram_distance(ground, _unstriped(histograms[part])) < _CAMOUFLAGE
        if hidden:
            rows[first], rows[second] = count + index, -1
            joined[first] = joined[second] = True
    return rows[rows >= 0]


@compiled
def _unstriped(histogram: Array) -> Array:
    mean = np.zeros((1, histogram.shape[1]), np.float32)
    for stripe in histogram:
        for colour in range(stripe.size):
            mean[0, colour] += stripe[colour] / len(histogram)
    return mean
