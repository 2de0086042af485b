"""The planes of evidence, and the memory that they come from. A block takes a row of cells."""

import numpy as np

from tracker_node.kernels.arithmetic.planes import (
    ACTIVITY,
    AGE,
    LAST,
    LL,
    MEMORY_PLANES,
    PLANE_COUNT,
    carry_cell,
    cell_evidence,
    is_jump,
    learnt_memory,
    level_cell,
    order_at,
    start_cell,
)
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import THREADS, block_max, block_sum, is_first, jobs, lanes
from tracker_node.kernels.cuda.kernel import (
    Bytes2,
    Floats1,
    Floats2,
    Floats3,
    InOut,
    Ints2,
    Out,
    Pair,
    kernel,
)
from tracker_node.kernels.types import f32, i32


@kernel("memory", 1)
def start_memory(frame: Floats3, memory: Out[Floats3]) -> None:
    for y in jobs(memory.shape[1]):
        for x in lanes(memory.shape[2]):
            start_cell(frame, x, y, memory)


@kernel("steps", 1)
def measure_steps(frame: Floats3, memory: Floats3, steps: Out[Ints2]) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    for y in jobs(steps.shape[1]):
        largest = jumps = f32(0.0)
        for x in lanes(frame.shape[2]):
            step = abs(frame[LL, y, x] - memory[LAST, y, x])
            largest = max(largest, step)
            jumps += f32(is_jump(step, memory[ACTIVITY, y, x], memory[AGE, y, x]))
        largest, jumps = block_max(largest, room), block_sum(jumps, room)
        if is_first():
            steps[0, y], steps[1, y] = i32(largest), i32(jumps)


@kernel("carried", 1)
def carry_memory(
    memory: Floats3, frame: Floats3, back: Floats2, mesh: Floats3, carried: Out[Floats3]
) -> None:
    for y in jobs(carried.shape[1]):
        for x in lanes(carried.shape[2]):
            carry_cell(memory, frame, back, mesh, x, y, carried)


@kernel("frame", 1)
def make_planes(
    frame: Floats3, memory: Floats3, exposure: Floats1, contrast: float, planes: InOut[Floats3]
) -> None:
    _, height, width = frame.shape
    for y in jobs(height):
        for column in lanes(width):
            x = min(max(column, 1), width - 2)  # the outermost cells have no slope of their own
            at = y, x, max(y - 1, 0), min(y + 1, height - 1), x - 1, x + 1
            values = cell_evidence(frame, memory, at, exposure[0], contrast)
            for plane in range(PLANE_COUNT):
                planes[plane, y + 1, column + 1] = values[plane]


@kernel("coarser", 1)
def make_level(
    now: Floats2,
    ground: Floats2,
    recent: Floats2,
    exposure: Floats1,
    contrast: float,
    coarser: Out[Floats3],
    planes: InOut[Floats3],
) -> None:
    for i in jobs(coarser.shape[1]):
        for j in lanes(coarser.shape[2]):
            level_cell((now, ground, recent), exposure[0], contrast, (i, j), coarser, planes)


@kernel("memory", 1)
def learn_memory(
    frame: Floats3,
    probability: Bytes2,
    boxes: Ints2,
    settled: int,
    exposure: Floats1,
    times: tuple[float, float, float, float],
    rates: Pair,
    memory: InOut[Floats3],
) -> None:
    for y in jobs(memory.shape[1]):
        for x in lanes(memory.shape[2]):
            judged = f32(1 / 255) * f32(probability[y, x]), order_at(boxes, settled, x, y)
            learnt = learnt_memory(frame, memory, y, x, judged, exposure[0], times, rates)
            for plane in range(MEMORY_PLANES):
                memory[plane, y, x] = learnt[plane]
