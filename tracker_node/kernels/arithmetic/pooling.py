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

Colour = tuple[float, float, float]  # luma, Cb and Cr


@formula
def judge_change(
    now: Colour,
    mean: Colour,
    variances: tuple[float, float],
    coarse_signs: int,
    test: tuple[float, float, float],
    limits: tuple[float, float, float],
    hard_shadow: tuple[float, float],
) -> tuple[bool, bool]:
    """Whether a cell differs by more than noise, and whether it is opaque.

    It is if not even a hard shadow could look like it. The arguments are as `pool_bands` has them.
    """
    (gain, sigmas, floor), (tint_floor, _, vouched) = test, limits
    background, step, _, squared = _departure(now, mean, gain)
    variance = variances[0] * (vouched if coarse_signs & sign_of(step) else f32(1.0))
    tint_limit = squared_limit(variances[1], sigmas, tint_floor)
    spare = (tint_limit - squared) * squared_limit(variance, sigmas, floor)
    opaque = _is_sky(background, mean) | (now[0] < hard_shadow[0] * background) | (step > floor)
    opaque |= squared > squared_limit(step * step, hard_shadow[1], floor)
    return step * step * tint_limit > spare, opaque


@formula
def measure_change(
    now: Colour,
    mean: Colour,
    tint_variance: float,
    test: tuple[float, float, float],
    limits: tuple[float, float, float],
) -> tuple[int, float, float]:
    """For a cell that differs: its contrast in grey levels, the light left, and a proof.

    A proof of 1 rules out a change of lighting.
    """
    (gain, sigmas, _), (tint_floor, darkest, _), luma = test, limits, now[0]
    background, step, light, squared = _departure(now, mean, gain)
    length = f32(math.sqrt(step * step + f32(TINT_WEIGHT**2) * squared))
    lit = (luma > darkest * background) & (luma * (f32(0.5) + f32(0.5) * darkest) < background)
    tint = squared / squared_limit(tint_variance, sigmas, tint_floor)
    proof = tint if lit & (not _is_sky(background, mean)) else f32(1.0)
    return u8(i32(min(max(length, f32(1.0)), f32(255.0)))), light, proof


@formula
def _departure(now: Colour, mean: Colour, gain: float) -> tuple[float, float, float, float]:
    """The background's luma, the step from it, the light left, and the squared change of tint."""
    background = expected(mean[0], gain)
    light = gain * min(now[0] / max(background, f32(1.0)), f32(1.0))
    blue, red = now[1] - light * mean[1], now[2] - light * mean[2]
    return background, now[0] - background, light, blue * blue + red * red


@formula
def _is_sky(background: float, mean: Colour) -> bool:
    return (background > f32(_SKY_LUMA)) & (mean[1] - mean[2] > f32(_SKY_BLUE))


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
