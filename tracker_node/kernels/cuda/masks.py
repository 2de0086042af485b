"""Morphology on masks of zeros and ones. A pass down the columns fills a shared tile."""

import numpy as np

from tracker_node.kernels.arithmetic.masks import PEAK_REACH, share_of
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import (
    SPAN,
    jobs,
    lanes,
)
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import Bytes2, Bytes3, Out
from tracker_node.kernels.types import f32, i32, u8

_TILE = SPAN + 2 * PEAK_REACH


@kernel("out")
def count_filter(mask: Bytes2, needed: int, out: Out[Bytes2]) -> None:
    columns = cuda.shared.array(_TILE, np.int32)
    height, width = mask.shape
    for y in jobs(height):
        above, below = max(y - 1, 0), min(y + 1, height - 1)
        for first in range(0, width, SPAN):
            count = min(SPAN, width - first)
            for i in lanes(count + 2):
                x = min(max(first + i - 1, 0), width - 1)
                columns[i] = mask[above, x] + mask[y, x] + mask[below, x]
            cuda.syncthreads()
            for i in lanes(count):
                out[y, first + i] = columns[i] + columns[i + 1] + columns[i + 2] >= needed
            cuda.syncthreads()


@kernel("out")
def vote(layers: Bytes3, needed: int, out: Out[Bytes2]) -> None:
    for y in jobs(len(out)):
        for x in lanes(out.shape[1]):
            count = 0
            for layer in range(len(layers)):
                count += i32(layers[layer, y, x])
            out[y, x] = count >= needed


@kernel("mask")
def keep_strong(strength: Bytes2, share: float, allowed: Bytes2, mask: Out[Bytes2]) -> None:
    columns = cuda.shared.array(_TILE, np.int32)
    (height, width), scale = strength.shape, i32(share * f32(256.0))
    for y in jobs(height):
        for first in range(0, width, SPAN):
            count = min(SPAN, width - first)
            for i in lanes(count + 2 * PEAK_REACH):
                x, peak = min(max(first + i - PEAK_REACH, 0), width - 1), i32(0)
                for near in range(max(y - PEAK_REACH, 0), min(y + PEAK_REACH + 1, height)):
                    peak = max(peak, i32(strength[near, x]))
                columns[i] = peak
            cuda.syncthreads()
            for i in lanes(count):
                x, peak = first + i, columns[i]
                for offset in range(1, 2 * PEAK_REACH + 1):
                    peak = max(peak, columns[i + offset])
                mask[y, x] = allowed[y, x] & u8(strength[y, x] > share_of(peak, scale))
            cuda.syncthreads()
