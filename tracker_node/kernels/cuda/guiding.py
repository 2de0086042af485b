"""Correcting the mask of change by what moves, and by what tracks look like."""

from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.guiding import (
    ceiling_of,
    corner_near,
    has_own_colour,
    is_moving,
    plain_contrast,
    searched_span,
)
from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.arithmetic.paths import LATEST_MISFIT
from tracker_node.kernels.cuda.blocks import cells, jobs, lanes
from tracker_node.kernels.cuda.kernel import (
    Bytes2,
    Floats2,
    Floats3,
    InOut,
    Out,
    Pair,
    kernel,
    thread_kernel,
)


@thread_kernel("solid", 0, 1)
def find_movers(sigmas: Floats2, corners: Out[Bytes2], solid: Out[Bytes2]) -> None:
    rows, columns = solid.shape
    for block in cells(solid.size):
        (i, j), corner, whole = unravel(block, columns), True, True
        for y in range(max(i - 1, 0), min(i + 2, rows)):
            for x in range(max(j - 1, 0), min(j + 2, columns)):
                if corner and not is_moving(sigmas, y, x):
                    corner, whole = y > i or x > j, False
        corners[i, j], solid[i, j] = corner, whole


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
def fill_blocks(chosen: Bytes2, foreground: InOut[Bytes2], changed: InOut[Bytes2]) -> None:
    for y in jobs(len(foreground)):
        for x in lanes(foreground.shape[1]):
            if chosen[y // BLOCK, x // BLOCK]:
                foreground[y, x] = changed[y, x] = 1


@kernel("boxes")
def mark_own_colours(
    bins: Bytes2, boxes: Floats2, ratios: Floats2, foreground: InOut[Bytes2], changed: InOut[Bytes2]
) -> None:
    """Two objects may mark the same cell, but they write the same value."""
    for index in jobs(len(boxes)):
        box = boxes[index]
        top, bottom = searched_span(box, 1, bins.shape[0])
        left, right = searched_span(box, 0, bins.shape[1])
        for y in range(top, bottom):
            for column in lanes(right - left):
                if has_own_colour(bins, ratios[index], box, y, left + column):
                    foreground[y, left + column] = changed[y, left + column] = 1
