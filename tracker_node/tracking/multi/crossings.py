"""Cutting a region whose two ends move opposite ways: objects that pass each other."""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values, shrink_to_runs
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.motion.field import Motion

_MOVING_SIGMAS = 3.0
_LEAST_SHARE = 0.25  # of the moving cells, on each side
_LEAST_CELLS = 32
_COHERENT = 0.8  # a side's mean velocity against its mean speed; limbs and wings have less
_OPPOSITE = -0.5  # a cosine


@compiled
def cut_crossings(
    boxes: Array, resting: Array, motion: Motion, cells: Array, runs: Array
) -> tuple[Array, Array]:
    """The `boxes` with those cuts made, and the `resting` share of each.

    `cells` counts the foreground in each block, and `runs` are as `Regions` has them.
    """
    pieces, sources = np.empty((2 * len(boxes), 4), np.float32), np.empty(2 * len(boxes), np.int64)
    count = 0
    for row, box in enumerate(boxes):
        axis, cut = _best_cut(box, motion, cells)
        for side in range(2 if cut else 1):
            assign_values(pieces[count], box)
            if cut:
                pieces[count, axis + 2 - 2 * side] = cut
                shrink_to_runs(runs, pieces[count])
            sources[count], count = row, count + 1
    return pieces[:count], resting[sources[:count]]


@compiled
def _best_cut(box: Array, motion: Motion, cells: Array) -> tuple[int, int]:
    """Its axis and its place in cells, which is 0 if there is none."""
    first = int(box[0]) // BLOCK, int(box[1]) // BLOCK
    counts = (int(box[2]) - 1) // BLOCK + 1 - first[0], (int(box[3]) - 1) // BLOCK + 1 - first[1]
    sums = np.zeros((2, max(counts), 4))  # by column and by row: cells, speed, and velocity
    for i in range(counts[1]):
        for j in range(counts[0]):
            at = first[1] + i, first[0] + j
            if motion.independent[at] > _MOVING_SIGMAS:
                x, y = motion.velocity[at][0], motion.velocity[at][1]
                for entry, value in enumerate((1.0, 1.0 * math.hypot(x, y), 1.0 * x, 1.0 * y)):
                    sums[0, j, entry] += cells[at] * value
                    sums[1, i, entry] += cells[at] * value
    best, place = 0.0, (0, 0)
    for axis in range(2):
        before, after = np.zeros(4), sums[axis].sum(axis=0)
        for line in range(counts[axis] - 1):
            for entry in range(4):
                before[entry] += sums[axis, line, entry]
                after[entry] -= sums[axis, line, entry]
            opposition = _opposition(before, after)
            if opposition > best:
                best, place = opposition, (axis, BLOCK * (first[axis] + line + 1))
    return place


@compiled
def _opposition(first: Array, second: Array) -> float:
    """How strongly two sides move against each other; 0 unless each moves as one."""
    lengths = math.hypot(first[2], first[3]), math.hypot(second[2], second[3])
    large = min(first[0], second[0]) > max(_LEAST_SHARE * (first[0] + second[0]), _LEAST_CELLS)
    coherent = lengths[0] > _COHERENT * first[1] and lengths[1] > _COHERENT * second[1]
    product = first[2] * second[2] + first[3] * second[3]
    return -product if large and coherent and product < _OPPOSITE * lengths[0] * lengths[1] else 0.0
