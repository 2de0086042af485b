"""Correcting the mask of change by what moves."""

import numpy as np

from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.arithmetic.guiding import (
    MOVING_SIGMAS,
    ceiling_of,
    corner_near,
    is_moving,
    plain_contrast,
)
from tracker_node.kernels.arithmetic.paths import LATEST_MISFIT
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, f32


@kernel
def find_movers(sigmas: Array, large: Array, corners: Array, solid: Array) -> None:
    """Mark where all blocks around an upper left corner move, and all around a whole block.

    A patch moves as soon as it touches an object, so all that share a place must agree.
    The second plane of `solid` has only the `large` blocks of the first.
    """
    rows, columns = sigmas.shape
    shape = rows + 2, columns + 2
    doubtful, moves = np.zeros(shape, np.bool_), np.ones(shape, np.bool_)
    for i, j in np.ndindex(rows, columns):
        if sigmas[i, j] > MOVING_SIGMAS:
            doubtful[i : i + 3, j : j + 3] = True
    for i, j in np.ndindex(rows, columns):
        moves[i + 1, j + 1] = doubtful[i + 1, j + 1] and is_moving(sigmas, i, j)
    for i, j in np.ndindex(rows, columns):
        corners[i, j] = moves[i + 1, j + 1] and moves[i : i + 2, j : j + 2].all()
        solid[0, i, j] = corners[i, j] and moves[i : i + 3, j : j + 3].all()
        solid[1, i, j] = solid[0, i, j] & large[i, j]


@kernel
def find_ceilings(
    sigmas: Array,
    scene: Array,
    paths: Array,
    large: Array,
    spared: Array,
    adrift: float,
    ceilings: Array,
) -> None:
    """See `ceiling_of`. The `spared` blocks have none."""
    for i in range(len(ceilings)):
        for j in range(ceilings.shape[1]):
            misfit = paths[i, j, LATEST_MISFIT]
            ceiling = ceiling_of(sigmas[i, j], scene[i, j], misfit, large[i, j], f32(adrift))
            ceilings[i, j] = 255 if spared[i, j] else ceiling


@by_rows("strength")
def weigh_by_motion(
    first: int,
    last: int,
    bands: Array,
    mean: Array,
    test: tuple[float, float],
    moves: Array,
    ceilings: Array,
    strength: Array,
    changed: Array,
) -> None:
    """Where a block moves any contrast counts. Elsewhere a change above its ceiling does not.

    `test` has the exposure's gain and the contrast floor.
    """
    for y in range(first, last):
        corners, row = moves[corner_near(y, len(moves))], strength[y]
        for x in range(row.size if any_set(corners) or any_set(row) else 0):
            if corners[corner_near(x, corners.size)]:
                contrast = plain_contrast(bands, mean, f32(test[0]), f32(test[1]), y, x)
                if contrast:
                    row[x], changed[y, x] = contrast, 1
            elif row[x] > ceilings[y // BLOCK, x // BLOCK]:
                row[x] = 0


@kernel
def fill_blocks(chosen: Array, barred: Array, foreground: Array, changed: Array) -> None:
    for y in range(len(foreground)):
        blocks = chosen[y // BLOCK]
        for x in range(foreground.shape[1] if any_set(blocks) else 0):
            if blocks[x // BLOCK] and not barred[y // BLOCK, x // BLOCK]:
                foreground[y, x] = changed[y, x] = 1
