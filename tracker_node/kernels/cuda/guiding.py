"""Correcting the mask of change by what moves."""

from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.guiding import (
    ceiling_of,
    corner_near,
    is_moving,
    plain_contrast,
)
from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.arithmetic.paths import LATEST_MISFIT
from tracker_node.kernels.cuda.blocks import cells, jobs, lanes
from tracker_node.kernels.cuda.kernel import (
    Bytes2,
    Bytes3,
    Floats2,
    Floats3,
    InOut,
    Out,
    Pair,
    kernel,
    thread_kernel,
)


@thread_kernel("corners", 0, 1)
def find_movers(sigmas: Floats2, large: Bytes2, corners: Out[Bytes2], solid: Out[Bytes3]) -> None:
    rows, columns = corners.shape
    for block in cells(corners.size):
        (i, j), corner, whole = unravel(block, columns), True, True
        for y in range(max(i - 1, 0), min(i + 2, rows)):
            for x in range(max(j - 1, 0), min(j + 2, columns)):
                if corner and not is_moving(sigmas, y, x):
                    corner, whole = y > i or x > j, False
        corners[i, j], solid[0, i, j], solid[1, i, j] = corner, whole, whole and large[i, j] != 0


@thread_kernel("ceilings", 0, 1)
def find_ceilings(
    sigmas: Floats2,
    scene: Floats3,
    paths: Floats3,
    large: Bytes2,
    spared: Bytes2,
    adrift: float,
    ceilings: Out[Bytes2],
) -> None:
    for block in cells(ceilings.size):
        i, j = unravel(block, ceilings.shape[1])
        ceiling = ceiling_of(
            sigmas[i, j], scene[i, j], paths[i, j, LATEST_MISFIT], large[i, j], adrift
        )
        ceilings[i, j] = 255 if spared[i, j] else ceiling


@kernel("strength")
def weigh_by_motion(
    bands: Floats3,
    mean: Floats3,
    test: Pair,
    moves: Bytes2,
    ceilings: Bytes2,
    strength: InOut[Bytes2],
    changed: InOut[Bytes2],
) -> None:
    for y in jobs(len(strength)):
        for x in lanes(strength.shape[1]):
            corner = corner_near(y, moves.shape[0]), corner_near(x, moves.shape[1])
            if moves[corner]:
                contrast = plain_contrast(bands, mean, test[0], test[1], y, x)
                if contrast:
                    strength[y, x], changed[y, x] = contrast, 1
            elif strength[y, x] > ceilings[y // BLOCK, x // BLOCK]:
                strength[y, x] = 0


@kernel("foreground")
def fill_blocks(
    chosen: Bytes2, barred: Bytes2, foreground: InOut[Bytes2], changed: InOut[Bytes2]
) -> None:
    for y in jobs(len(foreground)):
        for x in lanes(foreground.shape[1]):
            if chosen[y // BLOCK, x // BLOCK] and not barred[y // BLOCK, x // BLOCK]:
                foreground[y, x] = changed[y, x] = 1
