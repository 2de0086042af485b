"""Summing flow along its path."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.flow import MISFIT
from tracker_node.kernels.arithmetic.paths import (
    PATH_TIME,
    TYPICAL_ROUNDS,
    TYPICAL_STEP,
    WORST_MISFIT,
    extend_path,
    inform,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, f32


@kernel
def measure_noise(flow: Array, typical: Array) -> None:
    """Give `typical` the view's median misfit."""
    misfits = flow[::TYPICAL_STEP, ::TYPICAL_STEP, MISFIT].copy().reshape(-1)
    low, high = f32(0.0), f32(WORST_MISFIT)
    for _ in range(TYPICAL_ROUNDS):
        guess, below = f32(0.5) * (low + high), np.int32(0)
        for i in range(misfits.size):
            below = np.int32(below + (misfits[i] <= guess * guess))
        low, high = (low, guess) if 2 * below > misfits.size else (guess, high)
    typical[0] = high * high


@by_rows("paths", least_rows=4)
def extend_paths(
    first: int,
    last: int,
    former: Array,
    flow: Array,
    typical: Array,
    views: Array,
    overlay: Array,
    grid: tuple[int, int],
    dt: float,
    paths: Array,
    information: Array,
) -> None:
    """See `extend_path`. `overlay` marks the blocks of the frame that do not show the scene."""
    three, step, fading = (views[0], views[1], views[2]), f32(dt), f32(math.exp(-dt / PATH_TIME))
    for i in range(first, last):
        for j in range(paths.shape[1]):
            path, own = paths[i, j], flow[i, j]
            path[0], path[1], path[2], path[3] = extend_path(
                former, own, three, overlay, grid, step, fading, i, j
            )
            inform(path, own, typical[0], step, information[i, j])
