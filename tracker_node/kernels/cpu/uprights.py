"""Sorting a mask into what stands upright, and what may be its shadow."""

import numpy as np

from tracker_node.kernels.arithmetic.uprights import (
    BOTTOM,
    CELLS,
    COLUMNS,
    LEFT,
    PARENT,
    RIGHT,
    TOP,
    has_shadow,
    mark_blocks_under,
    measure_run,
    root_of,
    shade_of,
    sort_column,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.scanning import list_set, new_places
from tracker_node.kernels.types import Array, f32, i32


@kernel
def grade_shades(foreground: Array, bands: Array, mean: Array, gain: float, shades: Array) -> None:
    shades.reshape(-1)[:], places = 0, new_places(shades.shape[1])
    for y in range(len(foreground)):
        for place in range(list_set(foreground[y], places)):
            shades[y, places[place]] = shade_of(bands, mean, f32(gain), y, places[place])


@kernel
def sort_columns(shades: Array, marks: Array) -> None:
    """See `sort_column`."""
    marks.reshape(-1)[:], places = 0, new_places(shades.shape[1])
    for y in range(len(shades)):
        for place in range(list_set(shades[y], places)):
            if y == 0 or not shades[y - 1, places[place]]:
                sort_column(shades, y, places[place], marks)


@kernel
def drop_cast_shadows(
    marks: Array, most_cells: float, foreground: Array, shadows: Array, shaded: Array
) -> None:
    """Move the strays of each region that `has_shadow` to `shadows`, and mark its blocks."""
    shadows.reshape(-1)[:], shaded.reshape(-1)[:] = 0, 0
    runs = _measure_runs(foreground, marks)
    forest = _joined(runs)
    for index, run in enumerate(runs):
        root, y = forest[index, PARENT], run[TOP]
        if has_shadow(forest[root], f32(most_cells)):
            if root == index:
                mark_blocks_under(forest[root], shaded)
            for x in range(run[LEFT], run[RIGHT]):
                if marks[1, y, x]:
                    shadows[y, x], foreground[y, x] = 1, 0


@kernel
def _measure_runs(foreground: Array, marks: Array) -> Array:
    """In scan order."""
    runs, count = np.empty((np.count_nonzero(foreground), COLUMNS), np.int32), 0
    places = new_places(foreground.shape[1])
    for y in range(len(foreground)):
        total, place = list_set(foreground[y], places), 0
        while place < total:
            x = i32(places[place])
            place += measure_run(foreground, marks, y, x, count, runs) - x
            count += 1
    return runs[:count]


@kernel
def _joined(runs: Array) -> Array:
    """The forest of 8-connected regions, in which each run's parent is its root."""
    forest, above = runs.copy(), 0
    for index, run in enumerate(runs):
        while (runs[above, BOTTOM], runs[above, RIGHT]) < (run[TOP], run[LEFT]):
            above += 1
        other = above
        while runs[other, BOTTOM] == run[TOP] and runs[other, LEFT] <= run[RIGHT]:
            first, second = root_of(forest, other), root_of(forest, index)
            root = forest[other, PARENT] = forest[index, PARENT] = min(first, second)
            forest[max(first, second), PARENT], other = root, other + 1
    for index, run in enumerate(runs):
        root = forest[index, PARENT] = root_of(forest, index)
        if root != index:
            region = forest[root]
            region[LEFT], region[BOTTOM] = min(region[LEFT], run[LEFT]), run[BOTTOM]
            region[RIGHT] = max(region[RIGHT], run[RIGHT])
            for column in range(CELLS, COLUMNS):
                region[column] += run[column]
    return forest
