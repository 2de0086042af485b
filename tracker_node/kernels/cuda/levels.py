"""The coarser levels of the difference between frame and background."""

from tracker_node.kernels.arithmetic.levels import changed_sign, learnt_variance
from tracker_node.kernels.cuda.blocks import jobs, lanes
from tracker_node.kernels.cuda.kernel import Bytes2, Floats2, InOut, Out, Pair, Triple, kernel
from tracker_node.kernels.types import f32


@kernel("residual")
def judge_level(
    finer: Floats2,
    ground: Floats2,
    variance: Floats2,
    test: Triple,
    shift: int,
    residual: Out[Floats2],
    signs: InOut[Bytes2],
) -> None:
    gain, sigmas, floor = test
    for y in jobs(len(residual)):
        for x in lanes(residual.shape[1]):
            total = f32(0.0)
            for corner in range(4):
                row = min(2 * y + (corner >> 1), finer.shape[0] - 1)
                column = min(2 * x + (corner & 1), finer.shape[1] - 1)
                total += finer[row, column] - gain * ground[row, column]
            residual[y, x] = f32(0.25) * total
            sign = changed_sign(residual[y, x], variance[y, x], sigmas, floor)
            for row in range(y << shift, min((y + 1) << shift, signs.shape[0])):
                for column in range(x << shift, min((x + 1) << shift, signs.shape[1])):
                    signs[row, column] = sign | signs[row, column] if shift else sign


@kernel("residual")
def learn_level(
    residual: Floats2,
    treatment: Bytes2,
    shift: int,
    rates: Pair,
    floor: float,
    variance: InOut[Floats2],
) -> None:
    (height, width), middle = treatment.shape, 1 << (shift - 1)
    for y in jobs(len(residual)):
        for x in lanes(residual.shape[1]):
            at = min((y << shift) + middle, height - 1), min((x << shift) + middle, width - 1)
            variance[y, x] = learnt_variance(
                residual[y, x], variance[y, x], treatment[at], rates, floor
            )
