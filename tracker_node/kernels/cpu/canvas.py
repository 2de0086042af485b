"""Keeping a background that a moving camera sees only in part, and not quite in register."""

import numpy as np

from tracker_node.kernels.arithmetic.background import expected
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def mend_borders(
    bands: Array, mean: Array, gain: float, seen: Array, known: Array, shift: int
) -> None:
    """Cells that the frame misses show the background; new ground takes the frame's values."""
    scale, odd = f32(gain), np.empty(bands.shape[2], np.uint32)
    for y in range(bands.shape[1]):
        seen_row, known_row, count = seen[y << shift], known[y << shift], 0
        for x in range(bands.shape[2]):
            odd[count] = x
            count += 1 - (seen_row[x << shift] & known_row[x << shift])
        for band in range(len(bands)):
            now, centre = bands[band, y], mean[band, y]
            for x in odd[:count]:
                if not known_row[x << shift]:
                    centre[x] = now[x] / scale
                else:
                    now[x] = expected(centre[x], scale)


@kernel
def tolerate_misregistration(mean: Array, variance: Array, errors: Array) -> None:
    """Raise each variance to what a shift of `errors` coefficients would cause there."""
    height = mean.shape[1]
    for band in range(len(mean)):
        for y in range(height):
            above, below = mean[band, max(y - 1, 0), 1:], mean[band, min(y + 1, height - 1), 1:]
            left, right, spread = mean[band, y], mean[band, y, 2:], variance[band, y, 1:]
            error = errors[y, 1:]
            for x in range(right.size):
                across, down = right[x] - left[x], below[x] - above[x]
                slope = f32(0.25) * (across * across + down * down)
                spread[x] = max(spread[x], error[x] * error[x] * slope)
