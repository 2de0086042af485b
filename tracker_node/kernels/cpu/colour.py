"""From camera pixels (rows, columns, 1 or 3) to luma, chroma and colour bins."""

import cv2
import numpy as np

from tracker_node.kernels.arithmetic.colour import chroma_of_block, colour_bin, luminance
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.prefetch import prefetch
from tracker_node.kernels.types import Array, f32

_AHEAD = 2  # rows


def shrink(image: Array, factor: int, out: Array) -> None:
    """Average blocks of `factor` pixels a side. What is left over at the far edges is dropped."""
    height, width = out.shape[:2]
    whole = image[: height * factor, : width * factor]
    cv2.resize(whole, (width, height), out, interpolation=cv2.INTER_AREA)


@kernel
def to_luma(image: Array, luma: Array) -> None:
    pixels, out = image.reshape(-1), luma.reshape(-1)
    if image.shape[2] == 1:
        for i in range(out.size):
            out[i] = pixels[i]
    else:
        for i in range(out.size):
            out[i] = luminance(f32(pixels[3 * i]), f32(pixels[3 * i + 1]), f32(pixels[3 * i + 2]))


@kernel
def to_luma_and_chroma(image: Array, luma: Array, chroma: Array) -> None:
    """`chroma` (2, rows / 2, columns / 2) gets Cb and Cr of BGR pixels, averaged over 2 x 2."""
    height, width = luma.shape
    rows = image.reshape(height, width * 3)
    blues, reds = np.empty(width + 1, np.float32), np.empty(width + 1, np.float32)
    for y in range(chroma.shape[1]):
        below = min(2 * y + 1, height - 1)
        prefetch(rows[min(2 * y + _AHEAD, height - 1)])
        pixels, out = rows[2 * y], luma[2 * y]
        for x in range(width):
            blue, red = f32(pixels[3 * x]), f32(pixels[3 * x + 2])
            out[x] = grey = luminance(blue, f32(pixels[3 * x + 1]), red)
            blues[x], reds[x] = blue - grey, red - grey
        prefetch(rows[min(below + _AHEAD, height - 1)])
        pixels, out = rows[below], luma[below]
        for x in range(width):
            blue, red = f32(pixels[3 * x]), f32(pixels[3 * x + 2])
            out[x] = grey = luminance(blue, f32(pixels[3 * x + 1]), red)
            blues[x] += blue - grey
            reds[x] += red - grey
        blues[width], reds[width] = blues[width - 1], reds[width - 1]
        cb, cr = chroma[0, y], chroma[1, y]
        for x in range(cb.size):
            blue, red = blues[2 * x] + blues[2 * x + 1], reds[2 * x] + reds[2 * x + 1]
            cb[x], cr[x] = chroma_of_block(blue, red)


@kernel
def bin_colours(luma: Array, chroma: Array, exposure: float, bins: Array) -> None:
    scale = f32(1.0) / f32(exposure)
    cb, cr = chroma[0].reshape(-1), chroma[1].reshape(-1)
    cells, out = luma.reshape(-1), bins.reshape(-1)
    for i in range(out.size):
        out[i] = colour_bin(cells[i] * scale, cb[i] * scale, cr[i] * scale)
