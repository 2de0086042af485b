"""Morphology on masks of zeros and ones."""

import numpy as np

from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, u8


@kernel
def count_filter(mask: Array, reach_x: int, reach_y: int, needed: int, out: Array) -> None:
    """Set the cells whose window (at most 255 cells; borders repeat) has `needed` cells set.

    A count of one dilates, the whole window erodes, and half of it takes the median.
    """
    height, width = mask.shape
    padded = np.empty(width + 2 * reach_x, np.uint8)
    columns = padded[reach_x : reach_x + width]
    counts = np.empty(width, np.uint8)
    least = u8(needed)
    for y in range(height):
        columns[:] = 0
        for offset in range(-reach_y, reach_y + 1):
            row = mask[min(max(y + offset, 0), height - 1)]
            for x in range(width):
                columns[x] += row[x]
        if not any_set(columns):
            out[y] = 0
            continue
        padded[:reach_x] = columns[0]
        padded[reach_x + width :] = columns[width - 1]
        counts[:] = 0
        for offset in range(2 * reach_x + 1):
            shifted = padded[offset:]
            for x in range(width):
                counts[x] += shifted[x]
        result = out[y]
        for x in range(width):
            result[x] = counts[x] >= least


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
def keep_within(mask: Array, allowed: Array) -> None:
    cells, keep = mask.reshape(-1), allowed.reshape(-1)
    for i in range(cells.size):
        cells[i] &= keep[i]


@kernel
def keep_strong(strength: Array, reach: int, share: float, mask: Array) -> None:
    """Set the cells with more than `share` of the greatest strength within `reach` of them."""
    height, width = strength.shape
    padded = np.zeros(width + 2 * reach, np.uint8)
    columns = padded[reach : reach + width]
    peaks = np.empty(width, np.uint8)
    scale = np.uint16(share * 256)
    for y in range(height):
        if not any_set(strength[y]):
            mask[y] = 0
            continue
        columns[:] = 0
        for near in range(max(y - reach, 0), min(y + reach + 1, height)):
            row = strength[near]
            for x in range(width):
                columns[x] = max(columns[x], row[x])
        peaks[:] = 0
        for offset in range(2 * reach + 1):
            shifted = padded[offset:]
            for x in range(width):
                peaks[x] = max(peaks[x], shifted[x])
        row, out = strength[y], mask[y]
        for x in range(width):
            out[x] = row[x] > u8(np.uint16(peaks[x] * scale) >> 8)
