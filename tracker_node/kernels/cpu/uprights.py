"""Sorting a mask into what stands upright, and what may be its shadow."""

from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.arithmetic.uprights import shade_of, sort_column
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def grade_shades(foreground: Array, bands: Array, mean: Array, gain: float, shades: Array) -> None:
    shades.reshape(-1)[:] = 0
    for y in range(len(foreground)):
        row = foreground[y]
        for x in range(row.size if any_set(row) else 0):
            if row[x]:
                shades[y, x] = shade_of(bands, mean, f32(gain), y, x)


@kernel
def sort_columns(shades: Array, marks: Array) -> None:
    """See `sort_column`."""
    marks.reshape(-1)[:] = 0
    for y in range(len(shades)):
        row = shades[y]
        for x in range(row.size if any_set(row) else 0):
            if row[x] and (y == 0 or not shades[y - 1, x]):
                sort_column(shades, y, x, marks)


@kernel
def clear_marked(runs: Array, marked: Array, foreground: Array) -> None:
    """Take the `marked` cells of some `runs` out of the foreground."""
    for run in runs:
        for x in range(run[1], run[2]):
            if marked[run[0], x]:
                foreground[run[0], x] = 0
