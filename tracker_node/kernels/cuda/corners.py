"""Finding a corner in each tile of the view, and following it down a pyramid."""

import numpy as np

from tracker_node.kernels.arithmetic.corners import (
    RIM,
    corner_strength,
    sobel,
    start_corner,
)
from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import THREADS, block_max, is_first, jobs, lanes
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import Floats2, Floats3, Out
from tracker_node.kernels.types import Array, f32, i32


@kernel("table", 0, 1)
def find_corners(
    plane: Floats2, side: int, grid: tuple[int, int], guess: Floats2, table: Out[Floats3]
) -> None:
    """A block takes a tile."""
    room = cuda.shared.array(THREADS, np.float32)
    for tile in jobs(len(table) * table.shape[1]):
        i, j = unravel(tile, table.shape[1])
        top, left, own, own_place = RIM + i * side, RIM + j * side, f32(-1.0), f32(0.0)
        for place in lanes(side * side):
            y, x = unravel(place, side)
            strength = _strength_at(plane, top + y, left + x)
            if strength > own:
                own, own_place = strength, f32(place)
        best = block_max(own, room)
        first = -block_max(-own_place if own == best else -f32(side * side), room)
        if is_first():
            y, x = unravel(i32(first), side)
            start_corner(left + x, top + y, best, grid, guess, table[i, j])


@device_function
def _strength_at(plane: Array, y: int, x: int) -> float:
    xx = xy = yy = f32(0.0)
    for row in range(y - 1, y + 2):
        for left in range(x - 2, x + 1):
            across, down = sobel(plane[row - 1], plane[row], plane[row + 1], left)
            xx, xy, yy = xx + across * across, xy + across * down, yy + down * down
    return corner_strength(xx, xy, yy)
