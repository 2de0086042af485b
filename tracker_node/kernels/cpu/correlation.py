"""Features and response maps for the correlation filter."""

import math

import cv2
import numpy as np

from tracker_node.kernels.arithmetic.colour import colour_bin
from tracker_node.kernels.arithmetic.features import (
    CELL,
    DIRECTIONS,
    ORIENTED,
    contrast_scale,
    size_response,
    steered,
)
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH, X, Y
from tracker_node.kernels.arithmetic.sampling import map_at
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.windows import sample_windows as sample_windows
from tracker_node.kernels.portable import cells, jobs, lanes, portable
from tracker_node.kernels.signatures import (
    Bytes2,
    Floats1,
    Floats2,
    Floats3,
    Out,
    Pair,
)
from tracker_node.kernels.types import Array, f32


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
        for x in range(columns):
            scales[y * columns + x] = contrast_scale(energy, y, x)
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


@portable("bins")
def colour_cells(planes: Floats3, bins: Out[Bytes2]) -> None:
    """The colour bin of every second pixel each way."""
    for y in jobs(len(bins)):
        for x in lanes(bins.shape[1]):
            row, column = 2 * y, 2 * x
            bins[y, x] = colour_bin(
                planes[0, row, column], planes[1, row, column], planes[2, row, column]
            )


def join_colours(bins: Array, likely: Array, reach: tuple[int, int], maps: Array) -> None:
    """maps[1] = maps[0] + the mean of likely[bins] within `reach` (x, y) of every second bin."""
    boxed = cv2.blur(likely[bins], [2 * side + 1 for side in reach], borderType=cv2.BORDER_REFLECT)
    np.add(maps[0], boxed[::2, ::2], out=maps[1])


@portable("logs", by_cells=True)
def read_response(
    states: Floats2, response: Floats2, origin: Pair, cell: Pair, line: Pair, logs: Out[Floats1]
) -> None:
    """The response at each particle's centre, times `line[0]`, plus `line[1]`.

    Its first sample lies at `origin`.
    """
    for i in cells(logs.size):
        x = (states[X, i] - f32(origin[0])) / f32(cell[0])
        y = (states[Y, i] - f32(origin[1])) / f32(cell[1])
        logs[i] = f32(line[0]) * map_at(response, x, y) + f32(line[1])


@portable("logs", by_cells=True)
def read_size_response(
    states: Floats2, responses: Floats2, sides: Pair, step: float, line: Pair, logs: Out[Floats1]
) -> None:
    """As `read_response`, by each particle's scale and aspect against `sides`."""
    for i in cells(logs.size):
        wider, taller = states[WIDTH, i] / f32(sides[0]), states[HEIGHT, i] / f32(sides[1])
        logs[i] = f32(line[0]) * size_response(responses, wider, taller, f32(step)) + f32(line[1])
