"""Connected regions, kept as horizontal runs so that their cost follows the foreground's size.

A run is a row of (y, first x, last x + 1, region). Cells of different values never join.
"""

import math

import numpy as np

from tracker_node.kernels.arithmetic.background import REPLACE
from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32, formula

_SKIP = 32  # empty cells are passed over this many at a time
_OUTLINE_REACH = 2
_GHOSTLY_SIDES = 3
_SAMPLES = 7  # along each side of a box


@kernel
def find_runs(mask: Array, runs: Array) -> int:
    """Fill `runs` from the mask and count them. Until labelled, a run's region is its value."""
    count = 0
    for y in range(mask.shape[0]):
        row = mask[y]
        if not any_set(row):
            continue
        x = 0
        while x < row.size:
            if x + _SKIP <= row.size and not any_set(row[x : x + _SKIP]):
                x += _SKIP
                continue
            while x < row.size and not row[x]:
                x += 1
            start = x
            while x < row.size and row[x] == row[start]:
                x += 1
            if x > start:
                runs[count, 0], runs[count, 1], runs[count, 2] = y, start, x
                runs[count, 3] = row[start]
                count += 1
    return count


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
            if runs[other, 3] == runs[run, 3]:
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
            row[5] += marked[y, x] != 0
    return table


@kernel
def paint_region(runs: Array, region: int, left: int, top: int, cells: Array) -> None:
    """Set one region's cells in a mask whose corner lies at `left`, `top`."""
    for run in range(len(runs)):
        if runs[run, 3] == region:
            cells[runs[run, 0] - top, runs[run, 1] - left : runs[run, 2] - left] = 1


@kernel
def replace_ghosts(
    runs: Array,
    regions: int,
    foreground: Array,
    still: Array,
    luma: Array,
    background: Array,
    trust: Array,
    margins: tuple[float, float, float, float],
    faint: float,
    treatment: Array,
) -> None:
    """Have regions replaced whose outline is sharper in the background than in the frame.

    The lead that it needs is a share of the region's contrast. `margins` gives that share for a new
    and for a proven background, and the seconds of `trust` that prove one; then the share that each
    moving neighbour adds. Cells with less contrast than `faint` count as ghosts: they are
    foreground only because a coarser band is stale.
    """
    height, width = foreground.shape
    leads = np.zeros(regions, np.float32)
    for run in range(len(runs)):
        y = runs[run, 0]
        for x in range(runs[run, 1], runs[run, 2]):
            proven = min(trust[y, x] / margins[2], 1.0)
            margin = margins[0] + proven * (margins[1] - margins[0])
            contrast = abs(luma[y, x] - background[y, x])
            leads[runs[run, 3]] += max(faint - contrast, 0.0)
            for step_y, step_x in ((0, 1), (0, -1), (1, 0), (-1, 0)):
                out_y, out_x = y + _OUTLINE_REACH * step_y, x + _OUTLINE_REACH * step_x
                if not (0 <= out_y < height and 0 <= out_x < width) or still[out_y, out_x]:
                    continue
                if foreground[out_y, out_x]:
                    # A plain object's inside also rests, but it is ringed by moving foreground.
                    leads[runs[run, 3]] -= margins[3] * contrast
                else:
                    leads[runs[run, 3]] += (
                        abs(background[y, x] - background[out_y, out_x])
                        - abs(luma[y, x] - luma[out_y, out_x])
                        - margin * contrast
                    )
    for run in range(len(runs)):
        if leads[runs[run, 3]] > 0:
            row, start, end = runs[run, 0], runs[run, 1], runs[run, 2]
            brighter = luma[row, start] > background[row, start]
            # With its faint rim, which the mask leaves out.
            for y in range(max(row - 1, 0), min(row + 2, height)):
                for x in range(max(start - 1, 0), min(end + 1, width)):
                    alike = (luma[y, x] > background[y, x]) == brighter
                    if alike and (still[y, x] or not foreground[y, x]):
                        treatment[y, x] = REPLACE


@kernel
def fill_gaps(runs: Array, mask: Array) -> None:
    """Fill between a region's neighbouring runs on a row, which makes an outline solid."""
    for run in range(1, len(runs)):
        y, start, region = runs[run, 0], runs[run, 1], runs[run, 3]
        end = runs[run - 1, 2]
        if runs[run - 1, 0] == y and runs[run - 1, 3] == region:
            mask[y, end:start] = 1


@kernel
def measure_novelty(
    foreground: Array,
    bands: Array,
    mean: Array,
    colour_bands: Array,
    test: tuple[float, float, float],
    reach: int,
    boxes: Array,
) -> Array:
    """The share of each box's foreground whose colour is nowhere in the background nearby.

    Swaying leaves and a shaking camera only move the background about; an object brings its own.
    `test` is the gain, and the distances up to which a colour is the same and from which it is new.
    """
    gain, alike, unlike = f32(test[0]), f32(test[1]), f32(test[2])
    height, width = foreground.shape
    shares = np.zeros(len(boxes), np.float32)
    for index in range(len(boxes)):
        left, top, right, bottom = boxes[index]
        step_x, step_y = int(right - left) // _SAMPLES + 1, int(bottom - top) // _SAMPLES + 1
        above, below = max(int(top) - _OUTLINE_REACH, 0), min(int(bottom) + 1, height - 1)
        before, after = max(int(left) - _OUTLINE_REACH, 0), min(int(right) + 1, width - 1)
        cells, novel = 0, 0.0
        for y in range(max(int(top), 0), min(int(bottom), height), step_y):
            for x in range(max(int(left), 0), min(int(right), width), step_x):
                if not foreground[y, x]:
                    continue
                cells += 1
                # A ghost is ground that has been uncovered, so it looks like the frame around it.
                around = 0
                for out_y, out_x in ((above, x), (below, x), (y, before), (y, after)):
                    distance = _distance(bands, bands, colour_bands, y, x, out_y, out_x, f32(1.0))
                    around += distance < alike and not foreground[out_y, out_x]
                if around >= _GHOSTLY_SIDES:
                    continue
                nearest = f32(np.inf)
                for near_y in range(max(y - reach, 0), min(y + reach + 1, height)):
                    for near_x in range(max(x - reach, 0), min(x + reach + 1, width)):
                        distance = _distance(bands, mean, colour_bands, y, x, near_y, near_x, gain)
                        nearest = min(nearest, distance)
                novel += min(max((nearest - alike) / (unlike - alike), 0.0), 1.0)
        shares[index] = novel / max(cells, 1)
    return shares


@formula
def _distance(
    first: Array,
    second: Array,
    bands: Array,
    y: int,
    x: int,
    other_y: int,
    other_x: int,
    gain: float,
) -> float:
    total = f32(0.0)
    for band in bands:
        total += (first[band, y, x] - gain * second[band, other_y, other_x]) ** 2
    return math.sqrt(total)
