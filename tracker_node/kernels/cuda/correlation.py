"""Features and response maps for the correlation filter."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.features import (
    CELL,
    DIRECTIONS,
    ORIENTED,
    WINDOW_CELLS,
    contrast_scale,
    steered,
)
from tracker_node.kernels.arithmetic.filtering import reflect
from tracker_node.kernels.arithmetic.indices import quotient, unravel
from tracker_node.kernels.arithmetic.sampling import grid_offset, window_sample
from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import THREADS, block_sum, jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import (
    Bytes2,
    Bytes3,
    Floats1,
    Floats2,
    Floats3,
    InOut,
    Out,
    Pair,
)
from tracker_node.kernels.types import Array, f32

_TILE_CELLS = 32
_TILE = (ORIENTED + 3, (_TILE_CELLS + 1) * CELL)
_BIN_COLUMNS = 2 * WINDOW_CELLS


@kernel("planes", 1)
def sample_windows(image: Bytes3, windows: Floats2, planes: Out[Floats3]) -> None:
    rows, columns = planes.shape[1], quotient(planes.shape[2], len(windows))
    for row in jobs(rows):
        for i in lanes(planes.shape[2]):
            window, column = unravel(i, columns)
            width, height = windows[window, 2], windows[window, 3]
            x = windows[window, 0] + grid_offset(column, columns) * width
            y = windows[window, 1] + grid_offset(row, rows) * height
            planes[0, row, i], planes[1, row, i], planes[2, row, i] = window_sample(
                image, x, y, width / f32(columns), height / f32(rows)
            )


@device_function
def _tent(step: int) -> float:
    """The weights 1, 3, 5, 7, 7, 5, 3, 1 over two cells."""
    return f32(2 * min(step, 2 * CELL - 1 - step) + 1)


@kernel("features", 1)
def pool_features(planes: Floats3, features: Out[Floats3]) -> None:
    """The sums down the columns of a row of cells fill a shared tile, which is then pooled."""
    sums = cuda.shared.array(_TILE, np.float32)
    for row in jobs(features.shape[1]):
        for first in range(0, features.shape[2], _TILE_CELLS):
            count = min(_TILE_CELLS, features.shape[2] - first)
            for i in lanes((count + 1) * CELL):
                _sum_column(planes, row, first * CELL + i - CELL // 2, sums, i)
            cuda.syncthreads()
            for i in lanes(len(features) * count):
                (channel, cell), total = unravel(i, count), f32(0.0)
                for step in range(2 * CELL):
                    total += _tent(step) * sums[channel, cell * CELL + step]
                features[channel, row, first + cell] = total * f32(1 / 1024)
            cuda.syncthreads()


@device_function
def _sum_column(planes: Array, row: int, x: int, sums: Array, place: int) -> None:
    _, height, width = planes.shape
    for channel in range(ORIENTED + 3):
        sums[channel, place] = f32(0.0)
    for step in range(2 * CELL if 0 <= x < width else 0):
        y, weight = min(max(row * CELL + step - CELL // 2, 0), height - 1), _tent(step)
        across = planes[0, y, x + 1] - planes[0, y, x - 1] if 0 < x < width - 1 else f32(0.0)
        down = planes[0, min(y + 1, height - 1), x] - planes[0, max(y - 1, 0), x]
        for direction in range(DIRECTIONS):
            angle = f32(math.pi / DIRECTIONS) * f32(direction)
            edge = steered(across, down, f32(math.cos(angle)), f32(math.sin(angle)))
            sums[direction if edge > f32(0.0) else DIRECTIONS + direction, place] += weight * abs(
                edge
            )
        for plane in range(3):
            sums[ORIENTED + plane, place] += weight * planes[plane, y, x]


def normalise_features(device: Device, features: Array, clip: float, colour_weights: Pair) -> None:
    energy = device.scratch(features.shape[1:])
    _measure_energy(device, features, energy)
    _normalise(device, features, energy, clip, colour_weights)


@kernel("energy")
def _measure_energy(features: Floats3, energy: Out[Floats2]) -> None:
    for y in jobs(len(energy)):
        for x in lanes(energy.shape[1]):
            total = f32(0.0)
            for direction in range(DIRECTIONS):
                edge = features[direction, y, x] + features[DIRECTIONS + direction, y, x]
                total += edge * edge
            energy[y, x] = total


@kernel("features")
def _normalise(
    features: InOut[Floats3], energy: Floats2, clip: float, colour_weights: Pair
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    columns = energy.shape[1]
    for channel in jobs(len(features)):
        values, total = features[channel], f32(0.0)
        if channel < ORIENTED:
            for i in lanes(energy.size):
                y, x = unravel(i, columns)
                values[y, x] = min(values[y, x] * contrast_scale(energy, y, x), clip) / clip
            continue
        for i in lanes(energy.size):
            total += values[unravel(i, columns)]
        mean = block_sum(total, room) / f32(energy.size)
        for i in lanes(energy.size):
            y, x = unravel(i, columns)
            values[y, x] = (values[y, x] - mean) * colour_weights[min(channel - ORIENTED, 1)]


@kernel("maps", 1)
def join_colours(
    bins: Bytes2, likely: Floats1, reach: tuple[int, int], maps: InOut[Floats3]
) -> None:
    columns = cuda.shared.array(_BIN_COLUMNS, np.float32)
    (height, width), (across, down) = bins.shape, reach
    for y in jobs(maps.shape[1]):
        for x in lanes(width):
            total = f32(0.0)
            for row in range(2 * y - down, 2 * y + down + 1):
                total += likely[bins[reflect(row, height), x]]
            columns[x] = total
        cuda.syncthreads()
        for x in lanes(maps.shape[2]):
            total = f32(0.0)
            for column in range(2 * x - across, 2 * x + across + 1):
                total += columns[reflect(column, width)]
            maps[1, y, x] = maps[0, y, x] + total / f32((2 * across + 1) * (2 * down + 1))
        cuda.syncthreads()
