"""Connected regions, kept as horizontal runs so that their cost follows the foreground's size.

A run is a row of (y, first x, last x + 1, region).
"""

import numpy as np

from tracker_node.kernels.arithmetic.background import REPLACE
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array

_SKIP = 32  # empty cells are passed over this many at a time
_OUTLINE_REACH = 2


@kernel
def find_runs(mask: Array, runs: Array) -> int:
    """Fill `runs` from the mask and return how many there are."""
    count = 0
    for y in range(mask.shape[0]):
        row = mask[y]
        if not _any_set(row):
            continue
        x = 0
        while x < row.size:
            if x + _SKIP <= row.size and not _any_set(row[x : x + _SKIP]):
                x += _SKIP
                continue
            while x < row.size and not row[x]:
                x += 1
            start = x
            while x < row.size and row[x]:
                x += 1
            if x > start:
                runs[count, 0], runs[count, 1], runs[count, 2] = y, start, x
                count += 1
    return count


@kernel
def _any_set(cells: Array) -> bool:
    found = np.uint8(0)
    for i in range(cells.size):
        found |= cells[i]
    return bool(found)


@kernel
def _root(parents: Array, index: int) -> int:
    while parents[index] != index:
        parents[index] = parents[parents[index]]
        index = parents[index]
    return index


@kernel
def label_runs(runs: Array) -> int:
    """Number the 8-connected regions in scan order and return how many there are."""
    parents = np.empty(len(runs), np.int64)
    above = 0
    for run in range(len(runs)):
        parents[run] = run
        y, start, end = runs[run, 0], runs[run, 1], runs[run, 2]
        while runs[above, 0] < y - 1 or (runs[above, 0] == y - 1 and runs[above, 2] < start):
            above += 1
        other = above
        while runs[other, 0] == y - 1 and runs[other, 1] <= end:
            first, second = _root(parents, other), _root(parents, run)
            parents[max(first, second)] = min(first, second)
            other += 1
    regions = 0
    for run in range(len(runs)):
        root = _root(parents, run)
        runs[run, 3] = regions if root == run else runs[root, 3]
        regions += root == run
    return regions


@kernel
def measure_regions(runs: Array, regions: int, marked: Array) -> Array:
    """A row for each region: left, top, right, bottom, cells, and cells set in `marked`."""
    table = np.zeros((regions, 6), np.int32)
    for run in range(len(runs)):
        y, start, end, row = runs[run, 0], runs[run, 1], runs[run, 2], table[runs[run, 3]]
        if row[4] == 0:
            row[0], row[1] = start, y
        row[0], row[2], row[3] = min(row[0], start), max(row[2], end), y + 1
        row[4] += end - start
        for x in range(start, end):
            row[5] += marked[y, x]
    return table


@kernel
def column_profile(runs: Array, region: int, left: int, right: int) -> Array:
    """(3, columns) for one region: each column's cells, top and bottom."""
    profile = np.zeros((3, right - left), np.int32)
    for run in range(len(runs)):
        if runs[run, 3] == region:
            for x in range(runs[run, 1] - left, runs[run, 2] - left):
                if profile[0, x] == 0:
                    profile[1, x] = runs[run, 0]
                profile[0, x] += 1
                profile[2, x] = runs[run, 0] + 1
    return profile


@kernel
def replace_ghosts(
    runs: Array,
    regions: int,
    foreground: Array,
    luma: Array,
    background: Array,
    ratio: float,
    treatment: Array,
) -> None:
    """Have regions replaced whose outline is `ratio` times sharper in the background."""
    height, width = foreground.shape
    contrast = np.zeros((regions, 2), np.float32)
    for run in range(len(runs)):
        y, sums = runs[run, 0], contrast[runs[run, 3]]
        for x in range(runs[run, 1], runs[run, 2]):
            for step_y, step_x in ((0, 1), (0, -1), (1, 0), (-1, 0)):
                out_y, out_x = y + _OUTLINE_REACH * step_y, x + _OUTLINE_REACH * step_x
                if 0 <= out_y < height and 0 <= out_x < width and not foreground[out_y, out_x]:
                    sums[0] += abs(luma[y, x] - luma[out_y, out_x])
                    sums[1] += abs(background[y, x] - background[out_y, out_x])
    for run in range(len(runs)):
        y, sums = runs[run, 0], contrast[runs[run, 3]]
        if sums[1] > ratio * sums[0]:
            treatment[max(y - 1, 0) : y + 2, max(runs[run, 1] - 1, 0) : runs[run, 2] + 1] = REPLACE


@kernel
def fill_gaps(runs: Array, mask: Array) -> None:
    """Fill between a region's neighbouring runs on a row, which makes an outline solid."""
    for run in range(1, len(runs)):
        y, start, region = runs[run, 0], runs[run, 1], runs[run, 3]
        end = runs[run - 1, 2]
        if runs[run - 1, 0] == y and runs[run - 1, 3] == region:
            mask[y, end:start] = 1
