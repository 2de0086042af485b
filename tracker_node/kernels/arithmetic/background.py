"""One coefficient against its Gaussian background (Mahmoud 2018, eq. 4.2 and 4.5)."""

import math

from tracker_node.kernels.types import f32, formula

WHITE = 255.0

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
    return max(abs(difference) - math.sqrt(limit_squared), f32(0.0))


@formula
def learning_rates(
    treatment: int, rate: float, doubt_mean: float, doubt_variance: float
) -> tuple[float, float]:
    """Rates for the mean and for the variance."""
    plain, doubted = f32(treatment == LEARN), f32(treatment == DOUBT)
    mean_rate = plain * rate + doubted * doubt_mean + f32(treatment == REPLACE)
    return mean_rate, plain * rate + doubted * doubt_variance


@formula
def learnt_variance(variance: float, difference: float, rate: float, floor: float) -> float:
    # Clipping stops one passing object from blinding the cell.
    squared = min(difference * difference, squared_limit(variance, f32(4.0), floor))
    return variance + rate * (squared - variance)
