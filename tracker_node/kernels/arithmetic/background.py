"""One coefficient against its Gaussian background (Mahmoud 2018, eq. 4.2 and 4.5)."""

import math

from tracker_node.kernels.types import Array, f32, formula, i32, u8

WHITE = 255.0
GAIN_BINS = 512
GAIN_UNIT = 4096  # ratios are summed as whole numbers, so that their order does not matter
_LARGEST_GAIN = 4

# How a cell's background is treated after a frame. A coarse coefficient takes its cells' highest.
LEARN = 0  # plain background
REPLACE = 1  # the stored background is wrong
DOUBT = 2  # foreground that no confirmed track explains, such as leaves
HOLD = 3  # under a confirmed track


@formula
def expected(mean: float, gain: float) -> float:
    """The background at the present exposure, clipped as the sensor would."""
    return min(mean * gain, f32(WHITE))


@formula
def squared_limit(variance: float, sigmas: float, floor: float) -> float:
    """The square of the largest difference that noise explains."""
    return sigmas * sigmas * variance + floor * floor


@formula
def excess(difference: float, limit_squared: float) -> float:
    return max(abs(difference) - f32(math.sqrt(limit_squared)), f32(0.0))


@formula
def change_strength(difference: float, limit_squared: float) -> int:
    """A difference in whole grey levels, or 0 where noise explains it."""
    differs = difference * difference > limit_squared
    return u8(i32(min(abs(difference), f32(WHITE)) if differs else f32(0.0)))


@formula
def kept_energy(difference: float, limit_squared: float) -> float:
    """The square of a hard-thresholded difference."""
    return difference * difference * f32(difference * difference > limit_squared)


@formula
def gain_vote(luma: float, mean: float) -> tuple[int, int]:
    """A cell's bin among the ratios of frame to background, and that ratio in GAIN_UNITs.

    The bin is -1 where either is too near black or white to tell.
    """
    if min(luma, mean) <= f32(8.0) or max(luma, mean) >= f32(WHITE - 10):
        return -1, 0
    ratio = min(i32(luma / mean * f32(GAIN_UNIT) + f32(0.5)), _LARGEST_GAIN * GAIN_UNIT - 1)
    return ratio // (_LARGEST_GAIN * GAIN_UNIT // GAIN_BINS), ratio


@formula
def median_gain(votes: Array, former: float) -> tuple[float, float]:
    """The median ratio of frame to background, and the share of the cells that are close to it.

    `votes` has each bin's count and then each one's sum. With none, the `former` gain stays.
    """
    total = 0
    for index in range(GAIN_BINS):
        total += votes[index]
    if not total:
        return f32(former), f32(1.0)
    middle, remaining = 0, (total >> 1) - votes[0]
    while remaining >= 0:
        middle += 1
        remaining -= votes[middle]
    ratios = nearest = near = 0
    for index in range(max(middle - 4, 0), min(middle + 5, GAIN_BINS)):
        near += votes[index]
        if abs(index - middle) <= 2:
            ratios, nearest = ratios + votes[GAIN_BINS + index], nearest + votes[index]
    return f32(ratios) / f32(nearest * GAIN_UNIT), f32(near) / f32(total)


@formula
def learning_rates(
    treatment: int, rate: float, doubt_mean: float, doubt_variance: float
) -> tuple[float, float]:
    """Rates for the mean and for the variance."""
    plain, doubted = f32(treatment == LEARN), f32(treatment == DOUBT)
    mean_rate = plain * rate + doubted * doubt_mean + f32(treatment == REPLACE)
    return mean_rate, plain * rate + doubted * doubt_variance


@formula
def learnt(
    now: float,
    mean: float,
    variance: float,
    rates: tuple[float, float],
    gain: float,
    floor: float,
) -> tuple[float, float]:
    """The mean and the variance after one more frame."""
    difference = now - expected(mean, gain)
    # Clipping stops one passing object from blinding the cell.
    squared = min(difference * difference, squared_limit(variance, f32(4.0), floor))
    return mean + rates[0] * difference * (f32(1.0) / gain), variance + rates[1] * (
        squared - variance
    )
