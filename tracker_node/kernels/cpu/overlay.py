"""What fits each block of the frame better: the scene's motion, or the picture's recent mean."""

import numpy as np

from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.overlay import bilinear, source_of
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, f32


@by_rows("misfits", 1, least_rows=2)
def compare_blocks(
    first: int,
    last: int,
    before: Array,
    now: Array,
    back: Array,
    rate: float,
    picture: Array,
    misfits: Array,
) -> None:
    """Two planes of mean squares: against `before`, and against the `picture`, which learns."""
    (height, width), homography = now.shape, back.copy()
    places, squares = np.empty((2, width), np.float32), np.empty((2, width), np.float32)
    for i in range(first, last):
        squares[:], bottom = 0, min(BLOCK * (i + 1), height)
        for y in range(BLOCK * i, bottom):
            row, mean = now[y], picture[y]
            for x in range(width):
                places[0, x], places[1, x] = source_of(homography, y, x, height, width)
            for x in range(width):
                squares[0, x] += (bilinear(before, places[0, x], places[1, x]) - row[x]) ** 2
            for x in range(width):
                squares[1, x] += (row[x] - mean[x]) ** 2
                mean[x] += f32(rate) * (row[x] - mean[x])
        for kind in range(2):
            for j in range(misfits.shape[2]):
                total, right = f32(0.0), min(BLOCK * (j + 1), width)
                for x in range(BLOCK * j, right):
                    total += squares[kind, x]
                misfits[kind, i, j] = total / f32((right - BLOCK * j) * (bottom - BLOCK * i))
