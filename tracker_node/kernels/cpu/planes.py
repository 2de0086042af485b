"""The planes of evidence, and the memory that they come from.

A row's results gather in a buffer of a fixed shape, which LLVM knows to overlap nothing. Otherwise
it would not vectorise a loop that writes so many planes.
"""

import numpy as np

from tracker_node.kernels.arithmetic.planes import (
    ACTIVITY,
    AGE,
    HOLD,
    LAST,
    LEARN,
    LL,
    MEMORY_PLANES,
    PLANE_COUNT,
    REPLACE,
    carry_cell,
    cell_evidence,
    is_jump,
    learnt_memory,
    level_cell,
    start_cell,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.vectors import stack_floats, store_spaced
from tracker_node.kernels.types import Array, f32, i32, u64

_RUN = 64  # cells
_ROOM = max(PLANE_COUNT, MEMORY_PLANES) * _RUN


@kernel
def start_memory(frame: Array, memory: Array) -> None:
    for y in range(memory.shape[1]):
        for x in range(memory.shape[2]):
            start_cell(frame, x, y, memory)


@kernel
def measure_steps(frame: Array, memory: Array, steps: Array) -> None:
    """`steps` (2, rows) gets each row's largest step of luma, and its number of jumps."""
    for y in range(steps.shape[1]):
        now, last, activity, age = (
            frame[LL, y],
            memory[LAST, y],
            memory[ACTIVITY, y],
            memory[AGE, y],
        )
        largest = jumps = i32(0)
        for x in range(now.size):
            step = abs(now[x] - last[x])
            largest, jumps = (
                max(largest, i32(step)),
                i32(jumps + is_jump(step, activity[x], age[x])),
            )
        steps[0, y], steps[1, y] = largest, jumps


@kernel
def carry_memory(memory: Array, frame: Array, back: Array, mesh: Array, carried: Array) -> None:
    for y in range(carried.shape[1]):
        for x in range(carried.shape[2]):
            carry_cell(memory, frame, back, mesh, x, y, carried)


@kernel
def make_planes(
    frame: Array,
    memory: Array,
    exposure: Array,
    contrast: float,
    planes: Array,
) -> None:
    """`planes` has a border of one cell, which stays 0."""
    (height, width), gain, scale = frame.shape[1:], exposure[0], f32(contrast)
    room = stack_floats(_ROOM)
    for row in range(height):
        y, above, below = u64(row), u64(max(row - 1, 0)), u64(min(row + 1, height - 1))
        for start in range(1, width - 1, _RUN):
            count = min(_RUN, width - 1 - start)
            for i in range(count):
                at = y, u64(start + i), above, below, u64(start + i - 1), u64(start + i + 1)
                store_spaced(room, i, _RUN, cell_evidence(frame, memory, at, gain, scale))
            for plane in range(PLANE_COUNT):
                out = planes[plane, row + 1, start + 1 :]
                for i in range(count):
                    out[i] = room[plane * _RUN + i]
        for plane in range(PLANE_COUNT):  # the outermost cells have no slope of their own
            out = planes[plane, row + 1]
            out[1], out[width] = out[2], out[width - 1]


@kernel
def make_level(
    now: Array,
    ground: Array,
    recent: Array,
    exposure: Array,
    contrast: float,
    coarser: Array,
    planes: Array,
) -> None:
    """`planes` is (rows, columns, planes), with a border that stays 0."""
    gain = exposure[0]
    for i in range(coarser.shape[1]):
        for j in range(coarser.shape[2]):
            level_cell((now, ground, recent), gain, f32(contrast), (i, j), coarser, planes)


@kernel
def learn_memory(
    frame: Array,
    probability: Array,
    boxes: Array,
    settled: int,
    exposure: Array,
    times: tuple[float, float, float, float],
    rates: tuple[float, float],
    memory: Array,
) -> None:
    """`boxes` and `settled` are as `order_at` takes them, and `probability` is in 255ths."""
    width, gain = frame.shape[2], exposure[0]
    steps = f32(times[0]), f32(times[1]), f32(times[2]), f32(times[3])
    shares = f32(rates[0]), f32(rates[1])
    room, orders = stack_floats(_ROOM), np.empty(width, np.float32)
    for y in range(memory.shape[1]):
        orders[:] = LEARN
        for index, box in enumerate(boxes):
            if box[1] <= y < box[3]:
                orders[box[0] : box[2]] = REPLACE if index < settled else HOLD
        for start in range(0, width, _RUN):
            count = min(_RUN, width - start)
            for i in range(count):
                x = u64(start + i)
                judged = f32(1 / 255) * f32(probability[u64(y), x]), orders[x]
                learnt = learnt_memory(frame, memory, u64(y), x, judged, gain, steps, shares)
                store_spaced(room, i, _RUN, learnt)
            for plane in range(MEMORY_PLANES):
                out = memory[plane, y, start:]
                for i in range(count):
                    out[i] = room[plane * _RUN + i]
