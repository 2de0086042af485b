"""Morphology on masks of zeros and ones."""

import numpy as np

from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.arithmetic.masks import PEAK_REACH, share_of
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, u8


@kernel
def count_filter(mask: Array, needed: int, out: Array) -> None:
    """Set the cells whose 3 x 3 window, in which borders repeat, has `needed` cells set.

    A count of 1 dilates, 9 erodes, and 5 takes the median.
    """
    height, width = mask.shape
    padded = np.empty(width + 2, np.uint8)
    columns, least = padded[1:], u8(needed)
    for y in range(len(out)):
        above, level, below = mask[max(y - 1, 0)], mask[y], mask[min(y + 1, height - 1)]
        for x in range(width):
            columns[x] = above[x] + level[x] + below[x]
        padded[0], columns[width] = columns[0], columns[width - 1]
        result = out[y]
        for x in range(width):
            result[x] = u8(padded[x] + padded[x + 1] + padded[x + 2]) >= least


@kernel
def vote(layers: Array, needed: int, out: Array) -> None:
    """Set the cells that at least `needed` of `layers` (layers, rows, columns) have set."""
    counts, least = out.reshape(-1), u8(needed)
    counts[:] = 0
    for layer in range(len(layers)):
        cells = layers[layer].reshape(-1)
        for i in range(counts.size):
            counts[i] += cells[i]
    for i in range(counts.size):
        counts[i] = counts[i] >= least


@kernel
def keep_strong(strength: Array, share: float, allowed: Array, mask: Array) -> None:
    """Set the `allowed` cells with more than `share` of the greatest strength near them."""
    height, width = strength.shape
    padded = np.zeros(width + 2 * PEAK_REACH, np.uint8)
    columns, scale = padded[PEAK_REACH:], u8(share * 256)
    for y in range(len(mask)):
        row, keep, out = strength[y], allowed[y], mask[y]
        if not any_set(row):
            out[:] = 0
            continue
        columns[:] = 0
        for near in range(max(y - PEAK_REACH, 0), min(y + PEAK_REACH + 1, height)):
            other = strength[near]
            for x in range(width):
                columns[x] = max(columns[x], other[x])
        for x in range(width):
            peak = padded[x]
            for offset in range(1, 2 * PEAK_REACH + 1):
                peak = max(peak, padded[x + offset])
            out[x] = keep[x] & u8(row[x] > share_of(peak, scale))
