"""What fits each block of the frame better: the scene's motion, or the picture's recent mean."""

from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.arithmetic.overlay import bilinear, source_of
from tracker_node.kernels.cuda.blocks import cells
from tracker_node.kernels.cuda.kernel import Floats2, Floats3, InOut, Out, thread_kernel
from tracker_node.kernels.types import f32


@thread_kernel("misfits", 1, 2)
def compare_blocks(
    before: Floats2,
    now: Floats2,
    back: Floats2,
    rate: float,
    picture: InOut[Floats2],
    misfits: Out[Floats3],
) -> None:
    height, width = now.shape
    for block in cells(misfits[0].size):
        i, j = unravel(block, misfits.shape[2])
        moved = fixed = count = f32(0.0)
        for y in range(BLOCK * i, min(BLOCK * (i + 1), height)):
            for x in range(BLOCK * j, min(BLOCK * (j + 1), width)):
                across, down = source_of(back, y, x, height, width)
                first, second = (
                    now[y, x] - bilinear(before, across, down),
                    now[y, x] - picture[y, x],
                )
                moved, fixed, count = moved + first * first, fixed + second * second, count + f32(1)
                picture[y, x] += rate * second
        misfits[0, i, j], misfits[1, i, j] = moved / count, fixed / count
