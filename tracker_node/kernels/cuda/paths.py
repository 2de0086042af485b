"""Summing flow along its path, a thread to a block."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.flow import MISFIT
from tracker_node.kernels.arithmetic.indices import steps_in, unravel
from tracker_node.kernels.arithmetic.paths import (
    PATH_TIME,
    TYPICAL_ROUNDS,
    TYPICAL_STEP,
    WORST_MISFIT,
    extend_path,
    inform,
)
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import THREADS, block_sum, cells, is_first, lanes
from tracker_node.kernels.cuda.kernel import Bytes2, Floats1, Floats3, Out, kernel, thread_kernel
from tracker_node.kernels.types import f32, i32


@kernel()
def measure_noise(flow: Floats3, typical: Out[Floats1]) -> None:
    room = cuda.shared.array(THREADS, np.int32)
    columns = steps_in(0, flow.shape[1], TYPICAL_STEP)
    count, low, high = steps_in(0, len(flow), TYPICAL_STEP) * columns, f32(0.0), f32(WORST_MISFIT)
    for _ in range(TYPICAL_ROUNDS):
        guess, below = f32(0.5) * (low + high), 0
        for sample in lanes(count):
            i, j = unravel(sample, columns)
            below += i32(flow[TYPICAL_STEP * i, TYPICAL_STEP * j, MISFIT] <= guess * guess)
        low, high = (low, guess) if 2 * block_sum(below, room) > count else (guess, high)
    if is_first():
        typical[0] = high * high


@thread_kernel("paths", 0, 1)
def extend_paths(
    former: Floats3,
    flow: Floats3,
    typical: Floats1,
    views: Floats3,
    overlay: Bytes2,
    grid: tuple[int, int],
    dt: float,
    paths: Out[Floats3],
    information: Out[Floats3],
) -> None:
    three, fading = (views[0], views[1], views[2]), f32(math.exp(dt * f32(-1 / PATH_TIME)))
    for block in cells(len(paths) * paths.shape[1]):
        i, j = unravel(block, paths.shape[1])
        path, own = paths[i, j], flow[i, j]
        path[0], path[1], path[2], path[3] = extend_path(
            former, own, three, overlay, grid, dt, fading, i, j
        )
        inform(path, own, typical[0], dt, information[i, j])
