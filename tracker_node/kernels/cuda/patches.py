"""The papers' likelihoods of a followed target, a block to a particle."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.indices import quotient, unravel
from tracker_node.kernels.arithmetic.particles import ANGLE
from tracker_node.kernels.arithmetic.patches import (
    block_haar,
    colour_vote,
    fragment_error,
    joint_correlation,
    pose_of,
    surround_bin,
    turned_luma,
    unlikeness,
)
from tracker_node.kernels.arithmetic.sampling import RGB_BINS, grid_offset, rgb_at
from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import (
    THREADS,
    block_max,
    block_scan,
    block_sum,
    cells,
    clear,
    is_first,
    jobs,
    lanes,
)
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel, thread_kernel
from tracker_node.kernels.signatures import (
    Bytes3,
    Floats1,
    Floats2,
    Floats4,
    InOut,
    Ints1,
    Ints2,
    Out,
    Sums1,
    Sums2,
    Sums3,
)
from tracker_node.kernels.types import Array, f32, i32, u32

_MOST_BINS = 2 * RGB_BINS  # a histogram has one block or two
Grid = tuple[int, int]


@device_function
def _sample(image: Array, states: Array, particle: int, grid: Grid, index: int) -> float:
    turn = f32(math.cos(states[ANGLE, particle])), f32(math.sin(states[ANGLE, particle]))
    row, column = unravel(index, grid[1])
    across, down = grid_offset(column, grid[1]), grid_offset(row, grid[0])
    return turned_luma(image, pose_of(states, particle), turn, across, down)


@kernel()
def cut_patch(image: Bytes3, states: Floats2, particle: int, patch: Out[Floats2]) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    (rows, columns), total = patch.shape, f32(0.0)
    for i in lanes(patch.size):
        patch[unravel(i, columns)] = value = _sample(image, states, particle, (rows, columns), i)
        total += value
    mean = block_sum(total, room) / f32(patch.size)
    for i in lanes(patch.size):
        patch[unravel(i, columns)] -= mean


@kernel("logs")
def weigh_patches(
    image: Bytes3,
    states: InOut[Floats2],
    template: Floats2,
    slot: int,
    history: Floats1,
    gain: float,
    logs: Out[Floats1],
) -> None:
    """In one pass. Sums are about the first sample, so that float32 holds their differences."""
    room = cuda.shared.array(THREADS, np.float32)
    rows, columns = template.shape
    for particle in jobs(logs.size):
        base = _sample(image, states, particle, (rows, columns), 0)
        total = energy = product = wanted = f32(0.0)
        for i in lanes(template.size):
            value = _sample(image, states, particle, (rows, columns), i) - base
            own = template[unravel(i, columns)]
            total, energy = total + value, energy + value * value
            product, wanted = product + value * own, wanted + own
        total = block_sum(total, room)
        mean = total / f32(template.size)
        energy = max(block_sum(energy, room) - mean * total, f32(0.0))
        product = block_sum(product - mean * wanted, room)
        if is_first():
            correlation = joint_correlation(states, particle, slot, product, energy, history)
            logs[particle] = gain * (correlation - f32(1.0))


@device_function
def _vote(
    image: Array,
    pose: tuple[float, float, float, float],
    grid: Grid,
    steps: Array,
    subtracted: bool,
    weights: Array,
    blocks: int,
    votes: Array,
    room: Array,
) -> float:
    """Fill the shared `votes`, block after block. Returns one over their weighted sum."""
    clear(votes)
    total = f32(0.0)
    for i in lanes(grid[0] * grid[1]):
        row, column = unravel(i, grid[1])
        colour, vote = colour_vote(image, pose, grid, steps, subtracted, row, column)
        cuda.atomic.add(votes, quotient(row * blocks, grid[0]) * RGB_BINS + colour, vote)
        total += f32(vote) * weights[colour]
    return f32(1.0) / (block_sum(total, room) + f32(1e-9))


@kernel()
def kernel_histogram(
    image: Bytes3,
    states: Floats2,
    particle: int,
    grid: Grid,
    steps: Floats1,
    subtracted: bool,
    weights: Floats1,
    histogram: Out[Floats2],
) -> None:
    votes = cuda.shared.array(_MOST_BINS, np.int32)
    room = cuda.shared.array(THREADS, np.float32)
    pose = pose_of(states, particle)
    scale = _vote(image, pose, grid, steps, subtracted, weights, len(histogram), votes, room)
    for i in lanes(histogram.size):
        histogram[i // RGB_BINS, i % RGB_BINS] = f32(votes[i]) * weights[i % RGB_BINS] * scale


@kernel("logs")
def weigh_histograms(
    image: Bytes3,
    states: Floats2,
    grid: Grid,
    steps: Floats1,
    subtracted: bool,
    weights: Floats1,
    reference: Floats2,
    gain: float,
    logs: Out[Floats1],
) -> None:
    votes = cuda.shared.array(_MOST_BINS, np.int32)
    room = cuda.shared.array(THREADS, np.float32)
    for particle in jobs(logs.size):
        pose, total = pose_of(states, particle), f32(0.0)
        scale = _vote(image, pose, grid, steps, subtracted, weights, len(reference), votes, room)
        for i in lanes(reference.size):
            share = f32(votes[i]) * weights[i % RGB_BINS] * scale
            total += unlikeness(share, reference[i // RGB_BINS, i % RGB_BINS])
        total = block_sum(total, room)
        if is_first():
            logs[particle] = -gain * f32(math.sqrt(total))


def count_surround(
    device: Device, image: Array, states: Array, grid: Grid, steps: Array, subtracted: bool
) -> Array:
    counts = np.zeros(RGB_BINS, np.int32)
    _count_surround(device, image, states, grid, steps, subtracted, counts)
    return counts


@kernel()
def _count_surround(
    image: Bytes3,
    states: Floats2,
    grid: Grid,
    steps: Floats1,
    subtracted: bool,
    counts: InOut[Ints1],
) -> None:
    pose = pose_of(states, 0)
    for i in lanes(grid[0] * grid[1]):
        row, column = unravel(i, grid[1])
        colour = surround_bin(image, pose, grid, steps, subtracted, row, column)
        if colour >= 0:
            cuda.atomic.add(counts, colour, 1)


def highest_colours(
    device: Device, image: Array, box: tuple[int, int, int, int], subtracted: bool
) -> Array:
    highest = np.empty(3, np.int32)
    _highest_colours(device, image, box, subtracted, highest)
    return highest


@kernel("highest")
def _highest_colours(
    image: Bytes3, box: tuple[int, int, int, int], subtracted: bool, highest: Out[Ints1]
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    for channel in jobs(3):
        peak = f32(0.0)
        for y in range(box[1], box[3]):
            for i in lanes(box[2] - box[0]):
                peak = max(peak, rgb_at(image, y, box[0] + i, subtracted)[channel])
        peak = block_max(peak, room)
        if is_first():
            highest[channel] = i32(peak)


def integrate(device: Device, image: Array, integral: Array) -> None:
    _sum_rows(device, image, integral)
    flat = integral.reshape(len(integral), integral.size // len(integral))
    _sum_columns(device, flat[0], flat)


@kernel("image")
def _sum_rows(image: Bytes3, integral: InOut[Sums3]) -> None:
    room = cuda.shared.array(THREADS, np.int32)
    height, width, channels = image.shape
    for y in jobs(height):
        for channel in range(channels):
            running = 0
            for first in range(0, width, THREADS):
                x = first + cuda.threadIdx.x
                so_far, total = block_scan(i32(image[y, x, channel]) if x < width else i32(0), room)
                if x < width:
                    integral[y + 1, x + 1, channel] = running + so_far
                running += total


@thread_kernel("top")
def _sum_columns(top: Sums1, integral: InOut[Sums2]) -> None:
    for i in cells(top.size):
        running = top[i]
        for y in range(1, len(integral)):
            integral[y, i] = running = u32(running + integral[y, i])


def block_features(
    device: Device,
    integral: Array,
    states: Array,
    particle: int,
    blocks: Array,
    grid: Grid,
    out: Array,
) -> None:
    _extract(device, integral, states, particle, blocks, grid, out.reshape(1, *out.shape))


@kernel("features")
def _extract(
    integral: Sums3, states: Floats2, first: int, blocks: Ints2, grid: Grid, features: Out[Floats4]
) -> None:
    channels = integral.shape[2]
    for particle in jobs(len(features)):
        pose = pose_of(states, first + particle)
        for i in lanes(len(blocks) * channels):
            block, channel = unravel(i, channels)
            out = features[particle, block, channel]
            block_haar(integral, pose, grid, blocks[block, 0], blocks[block, 1], channel, out)


def weigh_fragments(
    device: Device,
    integral: Array,
    states: Array,
    blocks: Array,
    grid: Grid,
    template: Array,
    weights: Array,
    gain: float,
    logs: Array,
) -> None:
    features, length = device.scratch((len(logs), *template.shape)), template.size
    _extract(device, integral, states, 0, blocks, grid, features)
    flat = features.reshape(len(logs), length), template.reshape(length)
    _compare_fragments(device, *flat, weights, gain, logs)


@kernel("logs")
def _compare_fragments(
    features: Floats2, template: Floats1, weights: Floats1, gain: float, logs: Out[Floats1]
) -> None:
    """Every 16th feature is a brightness."""
    room = cuda.shared.array(THREADS, np.float32)
    for particle in jobs(logs.size):
        brightness = energy = product = template_energy = f32(0.0)
        for i in lanes(template.size >> 4):
            brightness += features[particle, i << 4]
        brightness = block_sum(brightness, room) / f32(template.size >> 4)
        for i in lanes(template.size):
            found = features[particle, i] - (f32(0.0) if i & 15 else brightness)
            weight, wanted = weights[quotient(i * weights.size, template.size)], template[i]
            energy, product = energy + weight * found * found, product + weight * found * wanted
            template_energy += weight * wanted * wanted
        energy, product = block_sum(energy, room), block_sum(product, room)
        error = fragment_error(energy, product, block_sum(template_energy, room))
        if is_first():
            logs[particle] = -gain * error
