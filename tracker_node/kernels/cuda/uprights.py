"""Sorting a mask into what stands upright, and what may be its shadow."""

from tracker_node.kernels.arithmetic.uprights import shade_of, sort_column
from tracker_node.kernels.cuda.blocks import jobs, lanes
from tracker_node.kernels.cuda.kernel import Bytes2, Bytes3, Floats3, InOut, Ints2, Out, kernel
from tracker_node.kernels.types import u8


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


@kernel("runs")
def clear_marked(runs: Ints2, marked: Bytes2, foreground: InOut[Bytes2]) -> None:
    for run in jobs(len(runs)):
        y, start = runs[run, 0], runs[run, 1]
        for i in lanes(runs[run, 2] - start):
            if marked[y, start + i]:
                foreground[y, start + i] = 0
