"""The planes of evidence, and the memory that they come from. A block takes a row of cells."""

import numpy as np

from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.planes import (
    ACTIVITY,
    AGE,
    LAST,
    LL,
    MEMORY_PLANES,
    PLANE_COUNT,
    carry_cell,
    cell_evidence,
    has_changed,
    is_jump,
    learnt_memory,
    order_at,
)
from tracker_node.kernels.arithmetic.tiles import TILE_SHIFT
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import THREADS, block_max, block_sum, is_first, jobs, lanes
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import (
    Bytes2,
    Floats1,
    Floats2,
    Floats3,
    InOut,
    Ints2,
    Out,
    Pair,
)
from tracker_node.kernels.types import f32, i32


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


@kernel("blocks")
def find_changes(
    frame: Floats3, memory: Floats3, probability: Bytes2, least: float, blocks: Out[Bytes2]
) -> None:
    height, width = probability.shape
    for i in jobs(len(blocks)):
        for j in lanes(blocks.shape[1]):
            found = False
            for y in range(i * BLOCK, min((i + 1) * BLOCK, height)):
                for x in range(j * BLOCK, min((j + 1) * BLOCK, width)):
                    found |= has_changed(frame, memory, probability, y, x, least)
            blocks[i, j] = found


@kernel("frame", 1)
def make_planes(
    frame: Floats3,
    memory: Floats3,
    exposure: Floats1,
    contrast: float,
    due: Bytes2,
    planes: InOut[Floats3],
) -> None:
    _, height, width = frame.shape
    for y in jobs(height):
        for column in lanes(width):
            x = min(max(column, 1), width - 2)  # the outermost cells have no slope of their own
            if not due[y >> TILE_SHIFT, x >> TILE_SHIFT]:
                continue
            at = y, x, max(y - 1, 0), min(y + 1, height - 1), x - 1, x + 1
            values = cell_evidence(frame, memory, at, exposure[0], contrast)
            for plane in range(PLANE_COUNT):
                planes[plane, y + 1, column + 1] = values[plane]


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
