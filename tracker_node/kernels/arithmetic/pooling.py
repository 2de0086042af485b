"""Brightness, colour and texture of one cell, pooled into one measure of change."""

import math

from tracker_node.kernels.arithmetic.background import expected, squared_limit
from tracker_node.kernels.arithmetic.levels import sign_of
from tracker_node.kernels.types import Array, f32, formula, i32, u8, u16

PEAK_REACH = 3  # cells within which the strongest change sets the standard
TINT_WEIGHT = 2.0  # chroma spans half the range of luma
# The sky, on which no shadow falls, is brighter and bluer (Cb less Cr) than this, in grey levels.
_SKY_LUMA = 130.0
_SKY_BLUE = 24.0


@formula
def pooled_change(
    now: tuple[float, float, float],
    mean: tuple[float, float, float],
    variances: tuple[float, float],
    coarse_signs: int,
    test: tuple[float, float, float],
    limits: tuple[float, float, float],
    hard_shadow: tuple[float, float],
) -> tuple[int, float, float, bool]:
    """From luma, Cb and Cr: the contrast, the light left, a proof of an object, and its opacity.

    The contrast is in grey levels, and 0 where noise explains it. A proof of 1 rules out a change
    of lighting, and a cell is opaque if not even a hard shadow could look like it. The arguments
    are as `pool_bands` has them.
    """
    gain, sigmas, floor = test
    tint_floor, darkest, vouched = limits
    luma, background = now[0], expected(mean[0], gain)
    step, light = luma - background, gain * min(luma / max(background, f32(1.0)), f32(1.0))
    blue, red = now[1] - light * mean[1], now[2] - light * mean[2]
    squared = blue * blue + red * red
    tint = squared / squared_limit(variances[1], sigmas, tint_floor)
    variance = variances[0] * (vouched if coarse_signs & sign_of(step) else f32(1.0))
    differs = step * step > (f32(1.0) - tint) * squared_limit(variance, sigmas, floor)
    length = f32(math.sqrt(step * step + f32(TINT_WEIGHT**2) * squared))
    contrast = min(max(length, f32(1.0)), f32(255.0)) if differs else f32(0.0)
    sky = (background > f32(_SKY_LUMA)) & (mean[1] - mean[2] > f32(_SKY_BLUE))
    lit = (luma > darkest * background) & (luma * (f32(0.5) + f32(0.5) * darkest) < background)
    opaque = sky | (luma < hard_shadow[0] * background) | (step > floor)
    opaque |= squared > squared_limit(step * step, hard_shadow[1], floor)
    return u8(i32(contrast)), light, tint if lit and not sky else f32(1.0), opaque


@formula
def detail_proof(
    detail: float, mean: float, variance: float, light: float, sigmas: float, floor: float
) -> float:
    rest = detail - light * mean
    return rest * rest / squared_limit(variance, sigmas, floor)


@formula
def share_of(strength: int, scale: int) -> int:
    """`scale` / 256 of a strength."""
    return u8(u16(u16(strength) * u16(scale)) >> u16(8))


@formula
def starts_gap(contrast: int, strength: int, strength_before: int) -> bool:
    """Whether a cell has changed, may be a shadow, and comes right after an edge."""
    return (contrast != 0) & (strength == 0) & (strength_before != 0)


@formula
def bridge_gap(contrasts: Array, strength: Array, y: int, x: int, down: int, share: float) -> None:
    """Fill the gap that starts at a cell, if it ends in an edge and keeps `share` of both edges.

    It runs along the column if `down` is 1, and along the row if 0.
    """
    across, length, weakest = 1 - down, 0, f32(255.0)
    room = strength.shape[0] - y if down else strength.shape[1] - x
    while length < room and strength[y + down * length, x + across * length] == 0:
        weakest = min(weakest, f32(contrasts[y + down * length, x + across * length]))
        length = length + 1 if weakest > f32(0.0) else room
    if length < room:
        edges = strength[y - down, x - across], strength[y + down * length, x + across * length]
        if weakest > share * f32(max(edges[0], edges[1])):
            for step in range(length):
                at = y + down * step, x + across * step
                strength[at] = contrasts[at]
