"""Finding a corner in each tile of the view, and following it down a pyramid."""

import numpy as np

from tracker_node.kernels.arithmetic.corners import (
    FATE,
    FLAT,
    RIM,
    corner_strength,
    follow_corner,
    smoothed,
    sobel,
    start_corner,
)
from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.cpu import patch_sums  # noqa: F401 (it gives `follow_corner` its vectors)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.portable import cells, jobs, lanes, portable
from tracker_node.kernels.signatures import Floats2, Floats3, InOut, Out
from tracker_node.kernels.types import Array, f32, formula


@formula
def _smoothed_row(plane: Array, y: int, x: int) -> float:
    row, last = plane[min(max(y, 0), len(plane) - 1)], plane.shape[1] - 1
    return smoothed(
        row[max(2 * x - 1, 0)], row[2 * x], row[min(2 * x + 1, last)], row[min(2 * x + 2, last)]
    )


@portable("out")
def reduce(plane: Floats2, out: Out[Floats2]) -> None:
    """The next level of the pyramid. Borders repeat."""
    for y in jobs(len(out)):
        for x in lanes(out.shape[1]):
            a, b = _smoothed_row(plane, 2 * y - 1, x), _smoothed_row(plane, 2 * y, x)
            c, d = _smoothed_row(plane, 2 * y + 1, x), _smoothed_row(plane, 2 * y + 2, x)
            out[y, x] = smoothed(a, b, c, d)


@kernel
def find_corners(
    plane: Array,
    side: int,
    grid: tuple[int, int],
    guess: Array,
    table: Array,
) -> None:
    """Start each row of the `table` on the first strongest corner in its tile of `side` values."""
    width = table.shape[1] * side
    products = np.empty((3, side + 2, width + 2), np.float32)
    strengths, columns = np.empty((side, width), np.float32), np.empty((3, width + 2), np.float32)
    for i in range(len(table)):
        top = RIM + i * side
        for y in range(side + 2):
            above, level, below = plane[top + y - 2], plane[top + y - 1], plane[top + y]
            xx, xy, yy = products[0, y], products[1, y], products[2, y]
            for x in range(width + 2):
                across, down = sobel(above, level, below, x + RIM - 2)
                xx[x], xy[x], yy[x] = across * across, across * down, down * down
        for y in range(side):
            for kind in range(3):
                rows, sums = products[kind, y:], columns[kind]
                for x in range(width + 2):
                    sums[x] = rows[0, x] + rows[1, x] + rows[2, x]
            for x in range(width):
                strengths[y, x] = corner_strength(
                    _across(columns, 0, x), _across(columns, 1, x), _across(columns, 2, x)
                )
        for j in range(table.shape[1]):
            best, at = f32(-1.0), (0, 0)
            for y in range(side):
                for x, strength in enumerate(strengths[y, j * side : (j + 1) * side]):
                    if strength > best:
                        best, at = strength, (y, x)
            start_corner(RIM + j * side + at[1], top + at[0], best, grid, guess, table[i, j])


@kernel
def _across(columns: Array, kind: int, x: int) -> float:
    return f32(columns[kind, x] + columns[kind, x + 1] + columns[kind, x + 2])


@portable("table", 0, 1, by_cells=True)
def follow_corners(before: Floats2, after: Floats2, level: int, table: InOut[Floats3]) -> None:
    for tile in cells(len(table) * table.shape[1]):
        i, j = unravel(tile, table.shape[1])
        if table[i, j, FATE] != f32(FLAT):
            follow_corner(before, after, level, table[i, j])
