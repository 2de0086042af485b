"""Morphology on masks of zeros and ones."""

import numpy as np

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
def erase_boxes(mask: Array, boxes: Array, out: Array) -> None:
    """Copy a mask without the cells in `boxes` (boxes, 4): left, top, right, bottom."""
    cells, copy = mask.reshape(-1), out.reshape(-1)
    for i in range(cells.size):
        copy[i] = cells[i]
    for box in boxes:
        out[box[1] : box[3], box[0] : box[2]] = 0
