"""The papers' likelihoods of a followed target. `states` is (values, particles), in pixels."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.particles import ANGLE, HEIGHT, WIDTH, X, Y
from tracker_node.kernels.arithmetic.sampling import (
    RGB_BINS,
    epanechnikov,
    grid_offset,
    haar,
    luma_at,
    rgb_bin,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def cut_patch(image: Array, states: Array, particle: int, patch: Array) -> None:
    """Sample a particle's turned box into `patch`, and take its mean out."""
    state = states[:, particle]
    cos, sin = math.cos(state[ANGLE]), math.sin(state[ANGLE])
    rows, columns = patch.shape
    total = f32(0.0)
    for row in range(rows):
        down = grid_offset(row, rows) * state[HEIGHT]
        for column in range(columns):
            across = grid_offset(column, columns) * state[WIDTH]
            x, y = state[X] + cos * across - sin * down, state[Y] + sin * across + cos * down
            patch[row, column] = luma_at(image, x, y)
            total += patch[row, column]
    values, mean = patch.reshape(-1), total / f32(patch.size)
    for i in range(values.size):
        values[i] -= mean


@kernel
def correlate_patches(
    image: Array, states: Array, template: Array, products: Array, energies: Array
) -> None:
    """For each particle, the sums of template x patch and of patch x patch."""
    patch = np.empty_like(template)
    values, wanted = patch.reshape(-1), template.reshape(-1)
    for particle in range(states.shape[1]):
        cut_patch(image, states, particle, patch)
        product = energy = f32(0.0)
        for i in range(values.size):
            product += values[i] * wanted[i]
            energy += values[i] * values[i]
        products[particle], energies[particle] = product, energy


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
    state, (rows, columns) = states[:, particle], grid
    histogram[:] = 0.0
    total = f32(1e-9)
    for row in range(rows):
        down, block = grid_offset(row, rows), histogram[row * len(histogram) // rows]
        for column in range(columns):
            across = grid_offset(column, columns)
            x, y = state[X] + across * state[WIDTH], state[Y] + down * state[HEIGHT]
            colour = rgb_bin(image, x, y, steps, subtracted)
            vote = epanechnikov(across, down) * weights[colour]
            block[colour] += vote
            total += vote
    bins = histogram.reshape(-1)
    for i in range(bins.size):
        bins[i] /= total


@kernel
def compare_histograms(
    image: Array,
    states: Array,
    grid: tuple[int, int],
    steps: Array,
    subtracted: bool,
    weights: Array,
    reference: Array,
) -> Array:
    """Each particle's Bhattacharyya coefficient with `reference` (eq. 5.18)."""
    histogram, coefficients = np.empty_like(reference), np.zeros(states.shape[1], np.float32)
    bins, wanted = histogram.reshape(-1), reference.reshape(-1)
    for particle in range(states.shape[1]):
        kernel_histogram(image, states, particle, grid, steps, subtracted, weights, histogram)
        total = f32(0.0)
        for i in range(bins.size):
            total += math.sqrt(bins[i] * wanted[i])
        coefficients[particle] = total
    return coefficients


@kernel
def surround_histogram(
    image: Array, state: Array, grid: tuple[int, int], steps: Array, subtracted: bool
) -> Array:
    """The colours of a frame around the box, of the box's own area."""
    histogram, (rows, columns), wider = np.zeros(RGB_BINS, np.float32), grid, f32(math.sqrt(2))
    for row in range(rows):
        for column in range(columns):
            across, down = wider * grid_offset(column, columns), wider * grid_offset(row, rows)
            if max(abs(across), abs(down)) > 0.5:
                x, y = state[X] + across * state[WIDTH], state[Y] + down * state[HEIGHT]
                histogram[rgb_bin(image, x, y, steps, subtracted)] += 1
    return histogram / max(histogram.sum(), f32(1.0))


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
def _box_mean(
    integral: Array, x: float, y: float, width: float, height: float, channel: int
) -> float:
    left = min(max(round(x), 0), integral.shape[1] - 2)
    top = min(max(round(y), 0), integral.shape[0] - 2)
    right = min(max(round(x + width), left + 1), integral.shape[1] - 1)
    bottom = min(max(round(y + height), top + 1), integral.shape[0] - 1)
    added = integral[bottom, right, channel] + integral[top, left, channel]
    total = np.uint32(added - integral[top, right, channel] - integral[bottom, left, channel])
    return f32(total) / f32((right - left) * (bottom - top))


@kernel
def block_features(
    integral: Array, states: Array, particle: int, blocks: Array, grid: tuple[int, int], out: Array
) -> None:
    """Two levels of Haar features (Lao 2009, fig. 3) into `out` (blocks, channels, 16).

    `blocks` lists (row, column) on a `grid` over the particle's box, and may reach outside it.
    """
    state = states[:, particle]
    width, height = state[WIDTH] / grid[1], state[HEIGHT] / grid[0]
    means, coarse = np.empty(4, np.float32), np.empty(4, np.float32)
    for block in range(len(blocks)):
        left = state[X] - state[WIDTH] / 2 + blocks[block, 1] * width
        top = state[Y] - state[HEIGHT] / 2 + blocks[block, 0] * height
        for channel in range(integral.shape[2]):
            features = out[block, channel]
            for quarter in range(4):
                for part in range(4):
                    x = left + (2 * (quarter % 2) + part % 2) * width / 4
                    y = top + (2 * (quarter // 2) + part // 2) * height / 4
                    means[part] = _box_mean(integral, x, y, width / 4, height / 4, channel)
                first = 4 + 3 * quarter
                coarse[quarter], features[first], features[first + 1], features[first + 2] = haar(
                    means[0], means[1], means[2], means[3]
                )
            features[0], features[1], features[2], features[3] = haar(
                coarse[0], coarse[1], coarse[2], coarse[3]
            )
            for fine in range(4, 16):
                features[fine] *= f32(0.25)  # features are sums, and these cover a quarter


@kernel
def compare_fragments(
    integral: Array,
    states: Array,
    blocks: Array,
    grid: tuple[int, int],
    template: Array,
    weights: Array,
) -> Array:
    """Each particle's weighted sum of squared feature differences (Lao 2009, eq. 15).

    Both sides are first brought to zero brightness and unit contrast.
    """
    features, errors = np.empty_like(template), np.zeros(states.shape[1], np.float32)
    standard = template.copy()
    _standardise(standard, weights)
    for particle in range(states.shape[1]):
        block_features(integral, states, particle, blocks, grid, features)
        _standardise(features, weights)
        for block in range(len(blocks)):
            found, wanted = features[block].reshape(-1), standard[block].reshape(-1)
            total = f32(0.0)
            for i in range(found.size):
                total += (found[i] - wanted[i]) * (found[i] - wanted[i])
            errors[particle] += weights[block] * total
    return errors


@kernel
def _standardise(features: Array, weights: Array) -> None:
    brightness, energy = features[:, :, 0].mean(), f32(1e-3)
    for block in range(len(features)):
        for channel in range(features.shape[1]):
            features[block, channel, 0] -= brightness
            for value in features[block, channel]:
                energy += weights[block] * value * value
    values, scale = features.reshape(-1), f32(1.0 / math.sqrt(energy))
    for i in range(values.size):
        values[i] *= scale
