"""Features and response maps for the correlation filter."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.colour import chrominance, colour_bin, luminance
from tracker_node.kernels.arithmetic.features import (
    CELL,
    DIRECTIONS,
    ORIENTED,
    contrast_scale,
    steered,
)
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH, X, Y
from tracker_node.kernels.arithmetic.sampling import colour_at, grid_offset, line_at, map_at
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def sample_windows(image: Array, windows: Array, planes: Array) -> None:
    """Resample `windows` (centre x, y, width, height) side by side into luma, Cb and Cr planes."""
    rows, columns = planes.shape[1], planes.shape[2] // len(windows)
    for index in range(len(windows)):
        centre_x, centre_y, width, height = windows[index]
        # Two samples on a diagonal keep a strongly shrunk window from aliasing.
        shift_x, shift_y = f32(0.25) * width / f32(columns), f32(0.25) * height / f32(rows)
        twice = shift_x > 0.5
        for row in range(rows):
            y = centre_y + grid_offset(row, rows) * height
            luma = planes[0, row, index * columns :]
            cb, cr = planes[1, row, index * columns :], planes[2, row, index * columns :]
            for column in range(columns):
                x = centre_x + grid_offset(column, columns) * width
                if twice:
                    b, g, r = colour_at(image, x - shift_x, y - shift_y)
                    b2, g2, r2 = colour_at(image, x + shift_x, y + shift_y)
                    b, g, r = f32(0.5) * (b + b2), f32(0.5) * (g + g2), f32(0.5) * (r + r2)
                else:
                    b, g, r = colour_at(image, x, y)
                luma[column] = luminance(b, g, r)
                cb[column], cr[column] = chrominance(b, g, r)


@kernel
def pool_features(planes: Array, features: Array) -> None:
    """Oriented Haar details and colours, averaged into cells with a triangular low-pass."""
    _, height, width = planes.shape
    across, down = np.zeros(width, np.float32), np.zeros(width, np.float32)
    values = np.empty((len(features), width), np.float32)
    # Each pixel row feeds two rows of cells.
    sums = np.zeros((2, len(features), width + CELL), np.float32)
    for y in range(-CELL // 2, height + CELL // 2):
        inside = min(max(y, 0), height - 1)
        level, ahead = planes[0, inside], planes[0, inside, 2:]
        above, below = planes[0, max(inside - 1, 0)], planes[0, min(inside + 1, height - 1)]
        inner = across[1:]
        for x in range(width - 2):
            inner[x] = ahead[x] - level[x]
        for x in range(width):
            down[x] = below[x] - above[x]
        for direction in range(DIRECTIONS):
            angle = math.pi * direction / DIRECTIONS
            cos, sin = f32(math.cos(angle)), f32(math.sin(angle))
            rising, falling = values[direction], values[DIRECTIONS + direction]
            for x in range(width):
                edge = steered(across[x], down[x], cos, sin)
                rising[x], falling[x] = max(edge, f32(0.0)), max(-edge, f32(0.0))
        cell, phase = divmod(y + CELL // 2, CELL)
        share = (f32(phase) + f32(0.5)) / f32(CELL)
        for channel in range(len(features)):
            row = values[channel] if channel < ORIENTED else planes[channel - ORIENTED, inside]
            opening, closing = (
                sums[cell & 1, channel, CELL // 2 :],
                sums[~cell & 1, channel, CELL // 2 :],
            )
            for x in range(width):
                opening[x] += share * row[x]
                closing[x] += (f32(1.0) - share) * row[x]
        if phase == CELL - 1:
            if cell:
                _pool_row(sums[~cell & 1], features, cell - 1)
            sums[~cell & 1] = 0.0


@kernel
def _pool_row(sums: Array, features: Array, row: int) -> None:
    for channel in range(len(features)):
        line, out = sums[channel], features[channel, row]
        for x in range(out.size):
            at = CELL * x
            outer = line[at] + line[at + 7] + f32(3.0) * (line[at + 1] + line[at + 6])
            inner = f32(5.0) * (line[at + 2] + line[at + 5]) + f32(7.0) * (
                line[at + 3] + line[at + 4]
            )
            out[x] = (outer + inner) * f32(1 / 128)


@kernel
def normalise_features(features: Array, clip: float, colour_weights: tuple[float, float]) -> None:
    """Divide the oriented channels by the contrast around each cell, and centre the colours."""
    _, rows, columns = features.shape
    energy = np.zeros((rows, columns), np.float32)
    flat, scales = energy.reshape(-1), np.empty(rows * columns, np.float32)
    for direction in range(DIRECTIONS):
        rising, falling = (
            features[direction].reshape(-1),
            features[DIRECTIONS + direction].reshape(-1),
        )
        for i in range(flat.size):
            flat[i] += (rising[i] + falling[i]) * (rising[i] + falling[i])
    for y in range(rows):
        above, level, below = energy[max(y - 1, 0)], energy[y], energy[min(y + 1, rows - 1)]
        for x in range(columns):
            left, right = max(x - 1, 0), min(x + 1, columns - 1)
            sides = above[x] + below[x] + level[left] + level[right]
            corners = above[left] + above[right] + below[left] + below[right]
            around = f32(0.25) * level[x] + f32(0.125) * sides + f32(0.0625) * corners
            scales[y * columns + x] = contrast_scale(around)
    limit = f32(clip)
    for channel in range(len(features)):
        cells = features[channel].reshape(-1)
        if channel < ORIENTED:
            for i in range(cells.size):
                cells[i] = min(cells[i] * scales[i], limit) / limit
        else:
            mean, weight = cells.mean(), f32(colour_weights[min(channel - ORIENTED, 1)])
            for i in range(cells.size):
                cells[i] = (cells[i] - f32(mean)) * weight


@kernel
def solve_filter(
    spectra: Array, label: Array, prior: Array, stiffness: float, solved: Array
) -> None:
    """Per frequency, the filter nearest `prior` whose response to `spectra` is near `label`.

    It minimises |sum(filter x spectra) - label|^2 + stiffness x |filter - prior|^2. The channels
    share one equation, so this has a closed form. Arrays are (channels, frequencies).
    """
    errors, energies = label.copy(), np.full(label.size, f32(stiffness))
    for channel in range(len(spectra)):
        seen, wanted = spectra[channel], prior[channel]
        for i in range(label.size):
            errors[i] -= wanted[i] * seen[i]
            energies[i] += seen[i].real * seen[i].real + seen[i].imag * seen[i].imag
    for i in range(label.size):
        errors[i] = errors[i] * (f32(1.0) / energies[i])
    for channel in range(len(spectra)):
        seen, wanted, out = spectra[channel], prior[channel], solved[channel]
        for i in range(label.size):
            out[i] = wanted[i] + errors[i] * seen[i].conjugate()


@kernel
def colour_cells(planes: Array, bins: Array) -> None:
    """The colour bin of every second pixel each way."""
    for y in range(bins.shape[0]):
        luma, cb, cr, out = planes[0, 2 * y], planes[1, 2 * y], planes[2, 2 * y], bins[y]
        for x in range(out.size):
            out[x] = colour_bin(luma[2 * x], cb[2 * x], cr[2 * x])


@kernel
def read_response(
    states: Array, response: Array, origin: tuple[float, float], cell: tuple[float, float]
) -> Array:
    """The response at each particle's centre. Its first sample lies at `origin`."""
    values = np.empty(states.shape[1], np.float32)
    for i in range(values.size):
        x, y = f32((states[X, i] - origin[0]) / cell[0]), f32((states[Y, i] - origin[1]) / cell[1])
        values[i] = map_at(response, x, y)
    return values


@kernel
def read_size_response(
    states: Array, responses: Array, sides: tuple[float, float], step: float
) -> Array:
    """The sum of `responses` (2, samples) to each particle's scale and aspect against `sides`."""
    values, middle = np.empty(states.shape[1], np.float32), responses.shape[1] // 2
    for i in range(values.size):
        wider, taller = (
            math.log(states[WIDTH, i] / sides[0]),
            math.log(states[HEIGHT, i] / sides[1]),
        )
        scale = line_at(responses[0], f32(middle + 0.5 * (wider + taller) / step))
        values[i] = scale + line_at(responses[1], f32(middle + 0.5 * (wider - taller) / step))
    return values
