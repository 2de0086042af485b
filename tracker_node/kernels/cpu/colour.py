"""From camera pixels (rows, columns, 1 or 3) to luma, chroma and colour bins."""

import cv2
import numpy as np
from numpy.lib.stride_tricks import as_strided

from tracker_node.kernels.arithmetic.colour import colour_bin, luminance
from tracker_node.kernels.cpu.jit import inner_kernel, kernel
from tracker_node.kernels.cpu.pixels import convert_pair
from tracker_node.kernels.portable import jobs, lanes, portable
from tracker_node.kernels.signatures import Bytes2, Bytes3, Floats2, Floats3, Out
from tracker_node.kernels.types import Array, f32, i32

_LARGEST_FACTOR = 16  # whose sums fit into 16 bits


def shrink(image: Array, factor: int, out: Array) -> None:
    """Average blocks of `factor` pixels a side. What is left over at the far edges is dropped."""
    if 1 < factor <= _LARGEST_FACTOR:
        _shrink(image, factor, out)
    else:
        whole = image[: len(out) * factor, : out.shape[1] * factor]
        cv2.resize(whole, out.shape[1::-1], out, interpolation=cv2.INTER_AREA)


@kernel
def _shrink(image: Array, factor: int, out: Array) -> None:
    """OpenCV's takes five times as long for a factor of 3."""
    rows, channels, scale = image.reshape(len(image), -1), image.shape[2], f32(1 / factor**2)
    size = rows.shape[1]
    columns = np.zeros(size + factor * channels, np.uint16)
    blocks, sums = np.zeros_like(columns), np.zeros_like(columns)
    # One 64-bit word holds a pixel's sums. What lies beyond those, the next pixel overwrites.
    words = as_strided(blocks[:4].view(np.uint64), (out.shape[1],), (2 * factor * channels,))
    picked = as_strided(sums[:4].view(np.uint64), (out.shape[1],), (2 * channels,))
    for y in range(len(out)):
        _add(rows[y * factor], rows[y * factor + 1], columns[:size])
        for values in rows[y * factor + 2 : (y + 1) * factor]:
            _add_to(values, columns[:size])
        _add(columns, columns[channels:], blocks[:size])
        for offset in range(2, factor):
            _add_to(columns[offset * channels :], blocks[:size])
        for x in range(picked.size):
            picked[x] = words[x]
        pixels = out[y].reshape(-1)
        for i in range(pixels.size):
            pixels[i] = i32(f32(sums[i]) * scale + f32(0.5))


@inner_kernel
def _add(first: Array, second: Array, out: Array) -> None:
    for i in range(out.size):
        out[i] = first[i] + second[i]


@inner_kernel
def _add_to(values: Array, out: Array) -> None:
    for i in range(out.size):
        out[i] += values[i]


@portable("luma")
def to_luma(image: Bytes3, luma: Out[Floats2]) -> None:
    for y in jobs(len(luma)):
        for x in lanes(luma.shape[1]):
            value = f32(image[y, x, 0])
            if image.shape[2] == 3:
                value = luminance(value, f32(image[y, x, 1]), f32(image[y, x, 2]))
            luma[y, x] = value


@kernel
def to_luma_and_chroma(image: Array, luma: Array, chroma: Array) -> None:
    """`chroma` (2, rows / 2, columns / 2) gets Cb and Cr of BGR pixels, averaged over 2 x 2."""
    height, width = luma.shape
    phases = np.empty((2, 2, chroma.shape[2]), np.float32)
    for y in range(chroma.shape[1]):
        convert_pair(image, y, phases, chroma[0, y], chroma[1, y])
        for row in range(min(2, height - 2 * y)):
            out, even, odd = luma[2 * y + row], phases[row, 0], phases[row, 1]
            for x in range(width // 2):
                out[2 * x], out[2 * x + 1] = even[x], odd[x]
            out[-1] = odd[-1]


@portable("bins")
def bin_colours(luma: Floats2, chroma: Floats3, exposure: float, bins: Out[Bytes2]) -> None:
    scale = f32(1.0) / f32(exposure)
    for y in jobs(len(bins)):
        for x in lanes(bins.shape[1]):
            cb, cr = chroma[0, y, x] * scale, chroma[1, y, x] * scale
            bins[y, x] = colour_bin(luma[y, x] * scale, cb, cr)
