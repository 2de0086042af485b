"""The papers' likelihoods of a followed target. `states` is (values, particles), in pixels.

A `weigh_` kernel writes each particle's log-likelihood, which falls by `gain`, into `logs`.
"""

import math

import numpy as np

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
from tracker_node.kernels.arithmetic.sampling import RGB_BINS, grid_offset
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def cut_patch(image: Array, states: Array, particle: int, patch: Array) -> None:
    """Sample a particle's turned box into `patch`, and take its mean out."""
    pose, angle = pose_of(states, particle), states[ANGLE, particle]
    turn, (rows, columns), total = (math.cos(angle), math.sin(angle)), patch.shape, f32(0.0)
    for row in range(rows):
        down = grid_offset(row, rows)
        for column in range(columns):
            patch[row, column] = turned_luma(image, pose, turn, grid_offset(column, columns), down)
            total += patch[row, column]
    values, mean = patch.reshape(-1), total / f32(patch.size)
    for i in range(values.size):
        values[i] -= mean


@kernel
def weigh_patches(
    image: Array,
    states: Array,
    template: Array,
    slot: int,
    history: Array,
    gain: float,
    logs: Array,
) -> None:
    """By `joint_correlation`, in which this frame takes the place `slot`."""
    patch = np.empty_like(template)
    values, wanted = patch.reshape(-1), template.reshape(-1)
    for particle in range(states.shape[1]):
        cut_patch(image, states, particle, patch)
        product = energy = f32(0.0)
        for i in range(values.size):
            product += values[i] * wanted[i]
            energy += values[i] * values[i]
        logs[particle] = gain * (
            joint_correlation(states, particle, slot, product, energy, history) - 1
        )


@kernel
def kernel_histogram(
    image: Array,
    states: Array,
    particle: int,
    grid: tuple[int, int],
    steps: Array,
    subtracted: bool,
    weights: Array,
    histogram: Array,
) -> None:
    """Khasnabish 2016, eq. 5.16, into `histogram` (blocks from top to bottom, RGB_BINS)."""
    pose, total = pose_of(states, particle), f32(1e-9)
    histogram[:] = 0.0
    for row in range(grid[0]):
        block = histogram[row * len(histogram) // grid[0]]
        for column in range(grid[1]):
            colour, vote = colour_vote(image, pose, grid, steps, subtracted, row, column)
            block[colour] += f32(vote) * weights[colour]
            total += f32(vote) * weights[colour]
    bins = histogram.reshape(-1)
    for i in range(bins.size):
        bins[i] /= total


@kernel
def weigh_histograms(
    image: Array,
    states: Array,
    grid: tuple[int, int],
    steps: Array,
    subtracted: bool,
    weights: Array,
    reference: Array,
    gain: float,
    logs: Array,
) -> None:
    """By the Bhattacharyya distance from `reference` (eq. 5.18)."""
    histogram = np.empty_like(reference)
    bins, wanted = histogram.reshape(-1), reference.reshape(-1)
    for particle in range(states.shape[1]):
        kernel_histogram(image, states, particle, grid, steps, subtracted, weights, histogram)
        total = f32(0.0)
        for i in range(bins.size):
            total += unlikeness(bins[i], wanted[i])
        logs[particle] = -gain * math.sqrt(total)


@kernel
def count_surround(
    image: Array, states: Array, grid: tuple[int, int], steps: Array, subtracted: bool
) -> Array:
    """How often each colour occurs around the first particle's box."""
    counts, pose = np.zeros(RGB_BINS, np.int32), pose_of(states, 0)
    for row in range(grid[0]):
        for column in range(grid[1]):
            colour = surround_bin(image, pose, grid, steps, subtracted, row, column)
            counts[colour] += colour >= 0
    return counts


def highest_colours(image: Array, box: tuple[int, int, int, int], subtracted: bool) -> Array:
    """The greatest blue, green and red in a box, or the greatest of their differences."""
    area = image[box[1] : box[3], box[0] : box[2]].astype(np.int32)
    if subtracted:
        area = np.abs(area - np.roll(area, 1, axis=2))
    return np.resize(area.max(axis=(0, 1)), 3)


@kernel
def integrate(image: Array, integral: Array) -> None:
    """The integral image (rows + 1, columns + 1, channels). Sums wrap; their differences do not."""
    for y in range(image.shape[0]):
        for channel in range(image.shape[2]):
            running = np.uint32(0)
            for x in range(image.shape[1]):
                running = np.uint32(running + image[y, x, channel])
                integral[y + 1, x + 1, channel] = integral[y, x + 1, channel] + running


@kernel
def block_features(
    integral: Array, states: Array, particle: int, blocks: Array, grid: tuple[int, int], out: Array
) -> None:
    """One particle's `block_haar` features into `out` (blocks, channels, 16).

    `blocks` lists (row, column) on a `grid` over the particle's box, and may reach outside it.
    """
    pose = pose_of(states, particle)
    for block in range(len(blocks)):
        row, column = blocks[block, 0], blocks[block, 1]
        for channel in range(integral.shape[2]):
            block_haar(integral, pose, grid, row, column, channel, out[block, channel])


@kernel
def weigh_fragments(
    integral: Array,
    states: Array,
    blocks: Array,
    grid: tuple[int, int],
    template: Array,
    weights: Array,
    gain: float,
    logs: Array,
) -> None:
    """By the weighted sum of squared feature differences (Lao 2009, eq. 15).

    Both sides are brought to unit contrast. The patch is first brought to zero brightness, which
    the template has already.
    """
    features = np.empty_like(template)
    found, wanted = features.reshape(len(blocks), -1), template.reshape(len(blocks), -1)
    for particle in range(states.shape[1]):
        block_features(integral, states, particle, blocks, grid, features)
        means = features.reshape(-1, 16)[:, 0]
        means -= means.mean()
        energy = product = template_energy = f32(0.0)
        for block in range(len(blocks)):
            for i in range(found.shape[1]):
                energy += weights[block] * found[block, i] * found[block, i]
                product += weights[block] * found[block, i] * wanted[block, i]
                template_energy += weights[block] * wanted[block, i] * wanted[block, i]
        logs[particle] = -gain * fragment_error(energy, product, template_energy)
