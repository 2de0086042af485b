"""Sorting a mask into what stands upright, and what may be its shadow."""

from tracker_node.kernels.arithmetic.uprights import shade_of, sort_column
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.scanning import list_set, new_places
from tracker_node.kernels.types import Array, f32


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
def clear_marked(runs: Array, marked: Array, foreground: Array) -> None:
    """Take the `marked` cells of some `runs` out of the foreground."""
    for run in runs:
        for x in range(run[1], run[2]):
            if marked[run[0], x]:
                foreground[run[0], x] = 0
