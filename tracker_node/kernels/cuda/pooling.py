"""Foreground pooled from brightness, colour and texture, with shadows told apart."""

from tracker_node.kernels.arithmetic.colour import colour_bin
from tracker_node.kernels.arithmetic.pooling import (
    bridge_gap,
    detail_proof,
    judge_change,
    measure_change,
    starts_gap,
)
from tracker_node.kernels.arithmetic.regions import colour_of
from tracker_node.kernels.cuda.blocks import (
    jobs,
    lanes,
)
from tracker_node.kernels.cuda.kernel import (
    Bytes2,
    Floats3,
    InOut,
    Ints1,
    Out,
    Pair,
    Triple,
    kernel,
)
from tracker_node.kernels.types import f32, u8


@kernel("changed")
def pool_bands(
    bands: Floats3,
    mean: Floats3,
    variance: Floats3,
    details: Ints1,
    coarse_signs: Bytes2,
    test: Triple,
    limits: Triple,
    detail_floor: float,
    hard_shadow: Pair,
    exposure: float,
    bins: Out[Bytes2],
    changed: Out[Bytes2],
    opaque: Out[Bytes2],
    contrasts: Out[Bytes2],
    strength: Out[Bytes2],
) -> None:
    scale = f32(1.0) / exposure
    for y in jobs(len(changed)):
        for x in lanes(changed.shape[1]):
            now, ground = colour_of(bands, True, y, x), colour_of(mean, True, y, x)
            bins[y, x] = colour_bin(now[0] * scale, now[1] * scale, now[2] * scale)
            luma, cb, cr = colour_of(variance, True, y, x)
            signs = coarse_signs[y >> 1, x >> 1]
            differs, opaque[y, x] = judge_change(
                now, ground, (luma, cb + cr), signs, test, limits, hard_shadow
            )
            contrast, light, proof = measure_change(now, ground, cb + cr, test, limits)
            amount = contrast if differs else u8(0)
            for index in range(len(details) if amount != 0 and proof < f32(1.0) else 0):
                at = details[index], y, x
                proof += detail_proof(
                    bands[at], mean[at], variance[at], light, test[1], detail_floor
                )
            changed[y, x], contrasts[y, x] = amount != 0, amount
            strength[y, x] = amount * u8(proof >= f32(1.0))


@kernel("strength")
def bridge_edges(contrasts: Bytes2, strength: InOut[Bytes2], down: int, share: float) -> None:
    """A thread that sees a gap half filled can only write what the gap's own thread writes."""
    across = 1 - down
    for row in jobs(len(strength) - down):
        for column in lanes(strength.shape[1] - across):
            y, x = row + down, column + across
            if starts_gap(contrasts[y, x], strength[y, x], strength[row, column]):
                bridge_gap(contrasts, strength, y, x, down, share)
