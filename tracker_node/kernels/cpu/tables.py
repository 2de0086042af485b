"""Work on tables of one row an object, where numpy's cost for each call would outweigh the work.

A box is (left, top, right, bottom), and a state is as in `arithmetic.particles`.
"""

import math

import numpy as np

from tracker_node.kernels.arithmetic.particles import VX, VY, WIDTH
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def histogram_distance(first: Array, second: Array) -> float:
    """Mahmoud 2018, eq. 4.8, with the coefficient averaged over the stripes."""
    left, right, total = first.reshape(-1), second.reshape(-1), f32(0.0)
    for i in range(left.size):
        total += math.sqrt(left[i] * right[i])
    return math.sqrt(max(1.0 - total / len(first), 0.0))


@kernel
def gated_costs(
    means: Array,
    covariances: Array,
    histograms: Array,
    unseen: Array,
    boxes: Array,
    box_histograms: Array,
    gate: tuple[float, float, float],
    weights: tuple[float, float],
) -> Array:
    """(objects, boxes): distance, plus `weights` times unlikeness and misfit; inf past the gate.

    `gate` is its reach in sides and in deviations, and the unlikeness below which a box may also
    lie where the object would be had it turned back `unseen` seconds ago.
    """
    costs = np.full((len(means), len(boxes)), np.inf)
    for row in range(len(means)):
        turn = 2 * unseen[row] * math.hypot(means[row, VX], means[row, VY])
        for column in range(len(boxes)):
            squared, misfit, reachable = 0.0, 0.0, True
            for axis in range(2):
                low, high, side = (
                    boxes[column, axis],
                    boxes[column, axis + 2],
                    means[row, WIDTH + axis],
                )
                reach = gate[0] * max(side, high - low) + gate[1] * math.sqrt(
                    covariances[row, axis, axis]
                )
                offset = abs(0.5 * (low + high) - means[row, axis])
                squared += (offset / reach) ** 2
                misfit += abs(math.log((high - low) / side))
                reachable &= offset < reach + turn
            if reachable:
                unlikeness = histogram_distance(histograms[row], box_histograms[column])
                if squared < 1 or unlikeness < gate[2]:
                    distance = min(math.sqrt(squared), 1.5)
                    costs[row, column] = distance + weights[0] * unlikeness + weights[1] * misfit
    return costs


@kernel
def aligned_pairs(boxes: Array, in_line: float, widest_gap: float) -> list[tuple[int, int, int]]:
    """(first, second, axis) for boxes that follow each other along an axis and line up across it.

    Both limits are shares of the extent of the two together.
    """
    pairs = []
    for first in range(len(boxes)):
        for second in range(len(boxes)):
            a, b = boxes[first], boxes[second]
            for axis in range(2):
                low, high = 1 - axis, 3 - axis
                if 0 < b[axis] - a[axis + 2] < widest_gap * (b[axis + 2] - a[axis]):
                    shared = min(a[high], b[high]) - max(a[low], b[low])
                    if shared > in_line * (max(a[high], b[high]) - min(a[low], b[low])):
                        pairs.append((first, second, axis))
    return pairs


@kernel
def _profiles(cells: Array, part: Array) -> tuple[Array, Array]:
    """Shrink `part` to its cells, and count those in each of its columns and rows."""
    left, top, right, bottom = part
    columns, rows = np.zeros(right - left, np.int64), np.zeros(bottom - top, np.int64)
    for y in range(bottom - top):
        line = cells[top + y, left:right]
        for x in range(line.size):
            columns[x] += line[x]
            rows[y] += line[x]
    x0, x1 = _span(columns, 0)
    y0, y1 = _span(rows, 0)
    part[0], part[1], part[2], part[3] = left + x0, top + y0, left + x1, top + y1
    return columns[x0:x1], rows[y0:y1]


@kernel
def _span(counts: Array, above: float) -> tuple[int, int]:
    start, end = 0, counts.size
    while start < end - 1 and counts[start] <= above:
        start += 1
    while end > start + 1 and counts[end - 1] <= above:
        end -= 1
    return start, end


@kernel
def _valley(counts: Array, margin: int, shortest: float, least_peak: float, fullest: float) -> int:
    """The emptiest place between two high enough peaks, or 0 if none is emptier than `fullest`."""
    if counts.size <= max(shortest, 2 * margin):
        return 0
    after = counts.copy()
    for i in range(counts.size - 2, -1, -1):
        after[i] = max(after[i], after[i + 1])
    cut = before = 0
    for i in range(counts.size - margin):
        before = max(before, counts[i])
        peak = min(before, after[i])
        if i >= margin and peak > least_peak and counts[i] / peak < fullest:
            cut, fullest = i, counts[i] / peak
    return cut


@kernel
def cut_at_valleys(
    cells: Array,
    usual: tuple[float, float],
    valleys: tuple[float, float],
    lobes: tuple[float, float, float],
    trimming: tuple[float, float, float],
) -> list[Array]:
    """The boxes of a mask's pieces. `tracking.groups` explains the rules and sets their limits."""
    group_length, lobe_length, lobe_breadth = lobes
    hollow, sprawl, thin = trimming
    waiting, pieces = [np.array([0, 0, cells.shape[1], cells.shape[0]])], []
    while waiting:
        part = waiting.pop()
        profiles, cut = _profiles(cells, part), 0
        for axis in range(2):
            margin, shortest = max(round(lobe_length * usual[axis]), 1), group_length * usual[axis]
            cut = _valley(
                profiles[axis], margin, shortest, lobe_breadth * usual[1 - axis], valleys[axis]
            )
            if cut:
                rest = part.copy()
                rest[axis] = part[axis + 2] = part[axis] + cut
                waiting.append(rest)
                waiting.append(part)
                break
        if not cut:
            columns, rows = profiles
            if (
                columns.sum() < hollow * columns.size * rows.size
                and columns.size > sprawl * rows.size
            ):
                start, end = _span(columns, thin * columns.max())
                part[0], part[2] = part[0] + start, part[0] + end
                _profiles(cells, part)
            pieces.append(part)
    return pieces


@kernel
def edge_precisions(
    means: Array,
    measured: Array,
    sides: Array,
    alone: Array,
    loose: Array,
    errors: tuple[float, float, float],
) -> Array:
    """(objects, 6): one over the deviation of each measured edge and each remembered side.

    `errors` are those of an edge and of a side, and the surprise that doubles an edge's, in sides.
    """
    precisions = np.zeros((len(means), 6), np.float32)
    for row in range(len(means)):
        for edge in range(4):
            side = means[row, WIDTH + edge % 2]
            expected = means[row, edge % 2] + (edge // 2 - 0.5) * side
            surprise = 0.0 if loose[row] else (measured[row, edge] - expected) / (errors[2] * side)
            precisions[row, edge] = alone[row] / ((errors[0] * side + 0.3) * (1 + surprise**2))
        for axis in range(2):
            precisions[row, 4 + axis] = (not loose[row]) / (errors[1] * sides[row, axis])
    return precisions


@kernel
def stirred_share(
    luma: Array,
    mean: Array,
    variance: Array,
    gain: float,
    floor: float,
    points: Array,
    boxes: Array,
) -> float:
    """The share of the `points` outside `boxes` that differ from their background."""
    free = stirred = 0
    for point in points:
        x, y, covered = int(point[0]), int(point[1]), False
        for box in boxes:
            covered |= box[0] < x < box[2] and box[1] < y < box[3]
        if not covered:
            free += 1
            stirred += (luma[y, x] - min(gain * mean[y, x], 255)) ** 2 > 4 * variance[
                y, x
            ] + floor**2
    return stirred / max(free, 1)
