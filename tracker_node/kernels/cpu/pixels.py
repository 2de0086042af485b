"""Two rows of BGR pixels as luma and chroma."""

from tracker_node.kernels.arithmetic.colour import chroma_of_block, luminance
from tracker_node.kernels.arithmetic.filtering import reflect
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.prefetch import prefetch
from tracker_node.kernels.types import Array, f32

_AHEAD = 2  # rows


@kernel
def convert_pair(image: Array, pair: int, upper: Array, lower: Array, sums: Array) -> None:
    """`sums` (2, columns + 1) gets both rows' blue and red, each less luma. Borders reflect."""
    height, width = image.shape[:2]
    rows, blues, reds = image.reshape(height, width * 3), sums[0], sums[1]
    prefetch(rows[reflect(2 * pair + _AHEAD, height)])
    pixels = rows[reflect(2 * pair, height)]
    for x in range(width):
        blue, red = f32(pixels[3 * x]), f32(pixels[3 * x + 2])
        upper[x] = grey = luminance(blue, f32(pixels[3 * x + 1]), red)
        blues[x], reds[x] = blue - grey, red - grey
    prefetch(rows[reflect(2 * pair + 1 + _AHEAD, height)])
    pixels = rows[reflect(2 * pair + 1, height)]
    for x in range(width):
        blue, red = f32(pixels[3 * x]), f32(pixels[3 * x + 2])
        lower[x] = grey = luminance(blue, f32(pixels[3 * x + 1]), red)
        blues[x] += blue - grey
        reds[x] += red - grey
    blues[width], reds[width] = blues[width - 1], reds[width - 1]


@kernel
def average_chroma(sums: Array, cb: Array, cr: Array) -> None:
    blues, reds = sums[0], sums[1]
    for x in range(cb.size):
        blue, red = blues[2 * x] + blues[2 * x + 1], reds[2 * x] + reds[2 * x + 1]
        cb[x], cr[x] = chroma_of_block(blue, red)
