"""Sorting a mask into what stands upright, and what may be its shadow."""

import numpy as np

from tracker_node.kernels.arithmetic.uprights import (
    BOTTOM,
    CELLS,
    COLUMNS,
    LEFT,
    PARENT,
    RIGHT,
    has_shadow,
    mark_blocks_under,
    measure_run,
    root_of,
    shade_of,
    sort_column,
)
from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import Bytes2, Bytes3, Floats3, InOut, Ints2, Out, kernel
from tracker_node.kernels.types import Array, u8


@kernel("foreground")
def grade_shades(
    foreground: Bytes2, bands: Floats3, mean: Floats3, gain: float, shades: Out[Bytes2]
) -> None:
    for y in jobs(len(foreground)):
        for x in lanes(foreground.shape[1]):
            shades[y, x] = shade_of(bands, mean, gain, y, x) if foreground[y, x] else u8(0)


@kernel("shades")
def sort_columns(shades: Bytes2, marks: Out[Bytes3]) -> None:
    """The thread of a column's first cell walks the column."""
    for y in jobs(len(shades)):
        for x in lanes(shades.shape[1]):
            if not shades[y, x]:
                marks[0, y, x] = marks[1, y, x] = marks[2, y, x] = 0
            elif y == 0 or not shades[y - 1, x]:
                sort_column(shades, y, x, marks)


def drop_cast_shadows(
    device: Device,
    marks: Array,
    most_cells: float,
    foreground: Array,
    shadows: Array,
    shaded: Array,
) -> None:
    """The forest has a row for each cell. A run is its first cell, the parent of its others."""
    forest = device.scratch((foreground.size, COLUMNS), np.int32)
    _measure_runs(device, foreground, marks, forest, shaded)
    _join_runs(device, foreground, forest)
    _sum_regions(device, foreground, forest)
    _drop_strays(device, forest, marks, most_cells, foreground, shadows, shaded)


@device_function
def _starts_run(foreground: Array, y: int, x: int) -> bool:
    return foreground[y, x] != 0 and (x == 0 or foreground[y, x - 1] == 0)


@kernel("foreground")
def _measure_runs(
    foreground: Bytes2, marks: Bytes3, forest: Out[Ints2], shaded: Out[Bytes2]
) -> None:
    """It also clears the blocks, which takes no launch of its own this way."""
    height, width = foreground.shape
    for y in jobs(height):
        for j in lanes(shaded.shape[1] if y < len(shaded) else 0):
            shaded[y, j] = 0
        for x in lanes(width):
            if _starts_run(foreground, y, x):
                first = y * width + x
                for cell in range(1, measure_run(foreground, marks, y, x, first, forest) - x):
                    forest[first + cell, PARENT] = first


@kernel("foreground")
def _join_runs(foreground: Bytes2, forest: InOut[Ints2]) -> None:
    """Of two runs that touch, one starts beside or within the other."""
    height, width = foreground.shape
    for y in jobs(height):
        for x in lanes(width):
            for side in range(2 if _starts_run(foreground, y, x) else 0):
                near = y - 1 + 2 * side
                if 0 <= near < height:
                    beside = x if foreground[near, x] else max(x - 1, 0)
                    if foreground[near, beside]:
                        _unite(forest, y * width + x, near * width + beside)


@device_function
def _unite(forest: Array, first: int, second: int) -> None:
    """Playne and Hawick's: if another thread has hung the root elsewhere, that is joined too."""
    first, second = root_of(forest, first), root_of(forest, second)
    while first != second and min(first, second) >= 0:
        first, second = min(first, second), max(first, second)
        former = cuda.atomic.min(forest, (second, PARENT), first)
        second = first if former == second else former


@kernel("foreground")
def _sum_regions(foreground: Bytes2, forest: InOut[Ints2]) -> None:
    height, width = foreground.shape
    for y in jobs(height):
        for x in lanes(width):
            run = y * width + x
            root = root_of(forest, run) if _starts_run(foreground, y, x) else run
            if root != run:
                forest[run, PARENT] = root  # which shortens the way for all who come after
                cuda.atomic.min(forest, (root, LEFT), forest[run, LEFT])
                cuda.atomic.max(forest, (root, RIGHT), forest[run, RIGHT])
                cuda.atomic.max(forest, (root, BOTTOM), forest[run, BOTTOM])
                for column in range(CELLS, COLUMNS):
                    cuda.atomic.add(forest, (root, column), forest[run, column])


@kernel("foreground")
def _drop_strays(
    forest: Ints2,
    marks: Bytes3,
    most_cells: float,
    foreground: InOut[Bytes2],
    shadows: Out[Bytes2],
    shaded: InOut[Bytes2],
) -> None:
    height, width = foreground.shape
    for y in jobs(height):
        for x in lanes(width):
            stray = False
            if foreground[y, x]:
                root = root_of(forest, y * width + x)
                if has_shadow(forest[root], most_cells):
                    stray = marks[1, y, x] != 0
                    if root == y * width + x:
                        mark_blocks_under(forest[root], shaded)
            shadows[y, x] = stray
            if stray:
                foreground[y, x] = 0
