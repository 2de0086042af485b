"""From camera pixels (rows, columns, 1 or 3) to luma, chroma and colour bins."""

import numpy as np

from tracker_node.kernels.arithmetic.colour import luminance
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.pixels import bin_row, convert_pair
from tracker_node.kernels.cpu.prefetch import prefetch
from tracker_node.kernels.types import Array, f32, i32, u16, u64


def shrink(image: Array, factor: int, out: Array) -> None:
    """Average blocks of `factor` pixels a side. What is left over at the far edges is dropped."""
    if factor == 2 and image.shape[2] == 3:
        _halve_colours(image, out)
    else:
        _shrink(image, factor, out)


@kernel
def _shrink(image: Array, factor: int, out: Array) -> None:
    """OpenCV's takes three times as long."""
    rows, channels, scale = image.reshape(len(image), -1), image.shape[2], f32(1 / factor**2)
    columns, blocks = np.empty(rows.shape[1], np.uint16), np.empty(rows.shape[1], np.uint32)
    for y in range(len(out)):
        columns[:], blocks[:], pixels = 0, 0, out[y].reshape(-1)
        for row in rows[y * factor : (y + 1) * factor]:
            for i in range(row.size):
                columns[i] += row[i]
        for offset in range(factor):
            later = columns[offset * channels :]
            for i in range(later.size):
                blocks[i] += later[i]
        for channel in range(channels):
            for x in range(out.shape[1]):
                total = blocks[u64(x * factor * channels + channel)]
                pixels[u64(x * channels + channel)] = i32(f32(i32(total)) * scale + f32(0.5))


@kernel
def _halve_colours(image: Array, out: Array) -> None:
    """The usual case, faster still."""
    height, width = image.shape[0], out.shape[1]
    rows, means = image.reshape(height, -1), np.zeros(6 * width, np.uint8)
    pairs = means.view(np.uint16)
    for y in range(len(out)):
        prefetch(rows[min(2 * y + 2, height - 1)])
        prefetch(rows[min(2 * y + 3, height - 1)])
        upper, lower, pixels = rows[2 * y], rows[2 * y + 1], out[y].reshape(-1)
        for i in range(6 * width - 3):
            means[i] = u16(upper[i] + upper[i + 3] + lower[i] + lower[i + 3] + u16(2)) >> u16(2)
        for x in range(width):
            both = pairs[3 * x]
            pixels[3 * x], pixels[3 * x + 1], pixels[3 * x + 2] = both, both >> 8, pairs[3 * x + 1]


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
    phases = np.empty((2, 2, chroma.shape[2]), np.float32)
    for y in range(chroma.shape[1]):
        convert_pair(image, y, phases, chroma[0, y], chroma[1, y])
        for row in range(min(2, height - 2 * y)):
            out, even, odd = luma[2 * y + row], phases[row, 0], phases[row, 1]
            for x in range(width // 2):
                out[2 * x], out[2 * x + 1] = even[x], odd[x]
            out[-1] = odd[-1]


@kernel
def bin_colours(luma: Array, chroma: Array, exposure: float, bins: Array) -> None:
    room = np.empty(bins.shape[1], np.int32)
    for y in range(len(bins)):
        bin_row(luma[y], chroma[0, y], chroma[1, y], exposure, room, bins[y])
