"""The planes of evidence, and the memory that they come from.

A row's results gather in a buffer of a fixed shape, which LLVM knows to overlap nothing. Otherwise
it would not vectorise a loop that writes so many planes.
"""

import numpy as np

from tracker_node.kernels.arithmetic.canvas import BLOCK, CUBIC, LINEAR, projected
from tracker_node.kernels.arithmetic.planes import (
    ACTIVITY,
    AGE,
    HOLD,
    LAST,
    LEARN,
    LL,
    MEMORY_PLANES,
    PICTURE,
    PLANE_COUNT,
    REPLACE,
    blended,
    blocks_around,
    carry_cell,
    catmull_rom,
    cell_evidence,
    has_changed,
    is_jump,
    learnt_memory,
    level_cell,
    start_cell,
)
from tracker_node.kernels.arithmetic.tiles import TILE, TILE_SHIFT
from tracker_node.kernels.cpu.jit import kernel, lean_kernel
from tracker_node.kernels.cpu.simd import pointer_to, prefetch
from tracker_node.kernels.cpu.stretches import (
    ACROSS,
    DOWN,
    WEIGHT_ROWS,
    find_stretches,
    resample_row,
)
from tracker_node.kernels.cpu.vectors import LANES, stack_floats, store_spaced
from tracker_node.kernels.portable import jobs, lanes, portable
from tracker_node.kernels.signatures import (
    Bytes2,
    Floats1,
    Floats2,
    Floats3,
    InOut,
    Out,
)
from tracker_node.kernels.types import Array, f32, i32, u64

_RUN = 64  # cells
_LINE = 16  # of those in a line of the cache
_ROOM = max(PLANE_COUNT, MEMORY_PLANES) * _RUN


@portable("memory", 1)
def start_memory(frame: Floats3, memory: Out[Floats3]) -> None:
    for y in jobs(memory.shape[1]):
        for x in lanes(memory.shape[2]):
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
    """`carry_cell` for all cells, which takes seven times as long one by one."""
    (height, width), homography = memory.shape[1:], back.copy()
    shifts = np.empty((len(mesh), 2, width), np.float32)
    around = [blocks_around(x, mesh.shape[1]) for x in range(width)]
    for i in range(len(mesh)):
        for axis in range(2):
            for x, (j, right, share) in enumerate(around):
                shifts[i, axis, x] = blended(mesh[i, j, axis], mesh[i, right, axis], f32(1), share)
    offsets, ends = np.empty(width, np.int32), np.empty(width, np.int32)
    weights, line = (
        np.zeros((WEIGHT_ROWS, width + LANES), np.float32),
        np.empty(width + LANES, np.float32),
    )
    is_inside = np.empty(width, np.bool_)
    for y in range(height):
        _place_row(homography, shifts, y, height, offsets, weights, is_inside)
        _carry_row(memory, offsets, find_stretches(offsets, ends), weights, line, y, carried)
        _carry_rim(memory, frame, homography, mesh, is_inside, y, carried)


@lean_kernel
def _carry_row(
    memory: Array, offsets: Array, ends: Array, weights: Array, line: Array, y: int, carried: Array
) -> None:
    _, height, width = memory.shape
    for plane in range(PICTURE):
        order, corner = (CUBIC, 0) if plane <= LAST else (LINEAR, width + 1)
        source, out = pointer_to(memory, plane * height * width + corner), carried[plane, y]
        resample_row(source, width, offsets, ends, weights, order, line)
        least = f32(0.0 if plane <= LAST else -np.inf)
        for x in range(width):
            out[x] = max(line[x], least)
    for x in range(width):
        carried[PICTURE, y, x] = memory[PICTURE, y, x]


@lean_kernel
def _carry_rim(
    memory: Array, frame: Array, back: Array, mesh: Array, is_inside: Array, y: int, carried: Array
) -> None:
    for x in range(is_inside.size):
        if not is_inside[x]:
            carry_cell(memory, frame, back, mesh, x, y, carried)


@lean_kernel
def _place_row(
    back: Array,
    shifts: Array,
    y: int,
    height: int,
    offsets: Array,
    weights: Array,
    is_inside: Array,
) -> None:
    """The offsets of a row's 4 x 4 sources, or 0 where those are not all inside."""
    i, below, share = blocks_around(y, len(shifts))
    upper, lower, width = shifts[i], shifts[below], offsets.size
    across, down, one = weights[ACROSS], weights[DOWN], f32(1.0)
    for x in range(width):
        across[x] = f32(i32(x)) + blended(upper[0, x], lower[0, x], one, share)
        down[x] = f32(y) + blended(upper[1, x], lower[1, x], one, share)
    for x in range(width):
        u, v, _ = projected(back, across[x], down[x])
        is_inside[x] = (u >= one) & (u < f32(width - 2)) & (v >= one) & (v < f32(height - 2))
        across[x], down[x] = (u, v) if is_inside[x] else (f32(i32(x)) + one, one)
    for x in range(width):
        left, top = np.floor(across[x]), np.floor(down[x])
        offsets[x] = i32(top - one) * i32(width) + i32(left - one) - i32(x)
        across[x], down[x] = across[x] - left, down[x] - top
    for tap in range(8):
        unit = f32(tap % 4 == 0), f32(tap % 4 == 1), f32(tap % 4 == 2), f32(tap % 4 == 3)
        shares, out = across if tap < 4 else down, weights[tap]
        for x in range(width):
            out[x] = catmull_rom(unit[0], unit[1], unit[2], unit[3], shares[x])


@kernel
def find_changes(
    frame: Array, memory: Array, probability: Array, least: float, blocks: Array
) -> None:
    """Set the `blocks` in which any cell `has_changed`."""
    height, width = probability.shape
    found = np.zeros(blocks.shape[1] * BLOCK, np.uint8)
    words = found.view(np.uint32)
    for i in range(len(blocks)):
        found[:] = 0
        for y in range(i * BLOCK, min((i + 1) * BLOCK, height)):
            for x in range(width):
                found[x] |= has_changed(frame, memory, probability, u64(y), u64(x), f32(least))
        for j in range(words.size):
            blocks[i, j] = words[j] != 0


@lean_kernel
def make_planes(
    frame: Array, memory: Array, exposure: Array, contrast: float, due: Array, planes: Array
) -> None:
    """`planes` has a border of one cell, which stays 0."""
    (height, width), gain, scale = frame.shape[1:], exposure[0], f32(contrast)
    room = stack_floats(_ROOM)
    for row in range(height):
        y, above, below = u64(row), u64(max(row - 1, 0)), u64(min(row + 1, height - 1))
        tiles, first = due[row >> TILE_SHIFT], 0
        while first < tiles.size:
            last = first
            while last < min(tiles.size, first + _RUN // TILE) and tiles[last]:
                last += 1
            start = max(first * TILE, 1)
            count = min(last * TILE, width - 1) - start
            for plane in range(PLANE_COUNT if count > 0 else 0):
                for i in range(start, start + count, _LINE):
                    prefetch(pointer_to(planes[plane, row + 1], 1), i)
            for i in range(count):
                at = y, u64(start + i), above, below, u64(start + i - 1), u64(start + i + 1)
                store_spaced(room, i, _RUN, cell_evidence(frame, memory, at, gain, scale))
            for plane in range(PLANE_COUNT if count > 0 else 0):
                out = planes[plane, row + 1, start + 1 :]
                for i in range(count):
                    out[i] = room[plane * _RUN + i]
            first = max(last, first + 1)
        for plane in range(PLANE_COUNT):  # the outermost cells have no slope of their own
            out = planes[plane, row + 1]
            out[1], out[width] = out[2], out[width - 1]


@portable("coarser", 1)
def make_level(
    now: Floats2,
    ground: Floats2,
    recent: Floats2,
    exposure: Floats1,
    contrast: float,
    due: Bytes2,
    shift: int,
    coarser: InOut[Floats3],
    planes: InOut[Floats3],
) -> None:
    """`planes` is (rows, columns, planes), with a border that stays 0."""
    gain, scale = exposure[0], f32(contrast)
    for i in jobs(coarser.shape[1]):
        for j in lanes(coarser.shape[2]):
            if due[i >> shift, j >> shift]:
                level_cell((now, ground, recent), gain, scale, (i, j), coarser, planes)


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
