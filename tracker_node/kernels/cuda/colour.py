"""From camera pixels to luma, chroma and colour bins."""

from tracker_node.kernels.arithmetic.colour import chroma_of_block, luminance
from tracker_node.kernels.cuda.blocks import jobs, lanes
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import Bytes3, Floats2, Floats3, Out
from tracker_node.kernels.types import f32, i32


@kernel("out")
def shrink(image: Bytes3, factor: int, out: Out[Bytes3]) -> None:
    for y in jobs(len(out)):
        for x in lanes(out.shape[1]):
            for channel in range(out.shape[2]):
                total = f32(0.0)
                for row in range(y * factor, (y + 1) * factor):
                    for column in range(x * factor, (x + 1) * factor):
                        total += f32(image[row, column, channel])
                out[y, x, channel] = i32(total / f32(factor * factor) + f32(0.5))


@kernel("chroma", 1)
def to_luma_and_chroma(image: Bytes3, luma: Out[Floats2], chroma: Out[Floats3]) -> None:
    for y in jobs(chroma.shape[1]):
        for x in lanes(chroma.shape[2]):
            blues = reds = f32(0.0)
            for corner in range(4):
                row = min(2 * y + (corner >> 1), luma.shape[0] - 1)
                column = min(2 * x + (corner & 1), luma.shape[1] - 1)
                blue, red = f32(image[row, column, 0]), f32(image[row, column, 2])
                luma[row, column] = grey = luminance(blue, f32(image[row, column, 1]), red)
                blues, reds = blues + (blue - grey), reds + (red - grey)
            chroma[0, y, x], chroma[1, y, x] = chroma_of_block(blues, reds)
