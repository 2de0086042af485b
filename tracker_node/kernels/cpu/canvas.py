"""Keeping a background that a moving camera sees only in part, and not quite in register."""

import numpy as np

from tracker_node.kernels.arithmetic.canvas import (
    cover_of,
    grey_level,
    is_inside,
    mended,
    nearest_byte,
    projected,
    tolerant_variance,
)
from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.portable import jobs, lanes, portable
from tracker_node.kernels.signatures import Bytes2, Floats2, InOut, Out
from tracker_node.kernels.types import Array, f32


@kernel
def thumbnail(plane: Array, factor: int, out: Array) -> None:
    """Average blocks of `factor` values a side into the 8-bit image `out`."""
    (height, width), scale = plane.shape, f32(1 / factor**2)
    sums = np.empty(out.shape[1] * factor, np.float32)
    for y in range(len(out)):
        sums[:], row = 0, out[y]
        for source in range(y * factor, (y + 1) * factor):
            values = plane[min(source, height - 1)]
            for x in range(width):
                sums[x] += values[x]
        sums[width:] = sums[width - 1]
        if factor == 2:
            for x in range(row.size):
                row[x] = grey_level(sums[2 * x] + sums[2 * x + 1], scale)
            continue
        for x in range(row.size if factor > 1 else 0):
            sums[x] = sums[x * factor : (x + 1) * factor].sum()
        for x in range(row.size):
            row[x] = grey_level(sums[x], scale)


@kernel
def unwarp(cells: Array, to_cells: Array, scale: int, out: Array) -> None:
    is_identity = (to_cells == np.eye(3)).all()  # as under a still camera, and much faster
    for y in range(len(out)):
        row, own = out[y], cells[y]
        for x in range(row.size if is_identity else 0):
            row[x] = scale * own[x]
        for x in range(0 if is_identity else row.size):
            row[x] = scale * nearest_byte(cells, to_cells, x, y)


@portable("cover")
def mark_cover(to_frame: Floats2, rim: float, known: InOut[Floats2], cover: Out[Bytes2]) -> None:
    """What the frame, less its `rim`, does for each cell. Those shown are `known`."""
    height, width = cover.shape
    for y in jobs(height):
        for x in lanes(width):
            across, down, _ = projected(to_frame, f32(x), f32(y))
            seen = is_inside(across, down, f32(rim), width, height)
            cover[y, x], known[y, x] = cover_of(seen, known[y, x])


@kernel
def mend_borders(bands: Array, mean: Array, gain: float, cover: Array, shift: int) -> None:
    odd = np.empty(bands.shape[2] + 1, np.uint32)
    for y in range(bands.shape[1]):
        codes, count = cover[y << shift], 0
        for x in range(bands.shape[2] if any_set(codes) else 0):
            odd[count] = x
            count += codes[x << shift] != 0
        for band in range(len(bands)):
            now, centre = bands[band, y], mean[band, y]
            for x in odd[:count]:
                now[x], centre[x] = mended(codes[x << shift], now[x], centre[x], f32(gain))


@kernel
def tolerate_misregistration(mean: Array, variance: Array, error: float) -> None:
    """Raise each variance to what a shift of `error` would cause."""
    height = mean.shape[1]
    for band in range(len(mean)):
        for y in range(mean.shape[1]):
            above, below = mean[band, max(y - 1, 0), 1:], mean[band, min(y + 1, height - 1), 1:]
            left, right, spread = mean[band, y], mean[band, y, 2:], variance[band, y, 1:]
            for x in range(right.size):
                across, down = right[x] - left[x], below[x] - above[x]
                spread[x] = tolerant_variance(spread[x], across, down, f32(error))
