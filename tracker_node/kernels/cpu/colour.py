"""From camera pixels to luma, chroma and colour bins."""

import numpy as np

from tracker_node.kernels.arithmetic.colour import chrominance, colour_bin, luminance
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def bgr_to_luma(image: Array, luma: Array) -> None:
    pixels, out = image.reshape(-1), luma.reshape(-1)
    for i in range(out.size):
        out[i] = luminance(f32(pixels[3 * i]), f32(pixels[3 * i + 1]), f32(pixels[3 * i + 2]))


@kernel
def grey_to_luma(image: Array, luma: Array) -> None:
    pixels, out = image.reshape(-1), luma.reshape(-1)
    for i in range(out.size):
        out[i] = pixels[i]


@kernel
def bgr_to_chroma(image: Array, chroma: Array) -> None:
    """Average Cb and Cr over 2 x 2 pixels into `chroma` (2, rows / 2, columns / 2)."""
    height, width = image.shape[:2]
    rows = image.reshape(height, width * 3)
    sums = np.empty(chroma.shape[2] * 6, np.float32)
    for y in range(chroma.shape[1]):
        upper, lower = rows[2 * y], rows[min(2 * y + 1, height - 1)]
        for i in range(width * 3):
            sums[i] = f32(0.25) * (f32(upper[i]) + f32(lower[i]))
        for i in range(width * 3, sums.size):
            sums[i] = sums[i - 3]
        cb, cr = chroma[0, y], chroma[1, y]
        for x in range(cb.size):
            cb[x], cr[x] = chrominance(
                sums[6 * x] + sums[6 * x + 3],
                sums[6 * x + 1] + sums[6 * x + 4],
                sums[6 * x + 2] + sums[6 * x + 5],
            )


@kernel
def bin_colours(luma: Array, chroma: Array, exposure: float, bins: Array) -> None:
    scale = f32(1.0 / exposure)
    cb, cr = chroma[0].reshape(-1), chroma[1].reshape(-1)
    cells, out = luma.reshape(-1), bins.reshape(-1)
    for i in range(out.size):
        out[i] = colour_bin(cells[i] * scale, cb[i] * scale, cr[i] * scale)
