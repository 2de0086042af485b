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
from tracker_node.kernels.cpu import patch_sums  # noqa: F401 (it gives `follow_corner` its vectors)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def reduce(plane: Array, out: Array) -> None:
    """The next level of the pyramid. Borders repeat."""
    height, width = plane.shape
    padded = np.empty(width + 3, np.float32)
    line = padded[1:]
    for y in range(len(out)):
        a, b = plane[max(2 * y - 1, 0)], plane[2 * y]
        c, d, row = plane[min(2 * y + 1, height - 1)], plane[min(2 * y + 2, height - 1)], out[y]
        for x in range(width):
            line[x] = smoothed(a[x], b[x], c[x], d[x])
        padded[0], line[width], line[width + 1] = line[0], line[width - 1], line[width - 1]
        for x in range(row.size):
            row[x] = smoothed(
                padded[2 * x], padded[2 * x + 1], padded[2 * x + 2], padded[2 * x + 3]
            )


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


@kernel
def follow_corners(before: Array, after: Array, level: int, table: Array) -> None:
    for i in range(len(table)):
        for j in range(table.shape[1]):
            if table[i, j, FATE] != FLAT:
                follow_corner(before, after, level, table[i, j])
