"""One coefficient of a coarser level of the difference between frame and background."""

from tracker_node.kernels.arithmetic.background import DOUBT, LEARN, squared_limit
from tracker_node.kernels.types import f32, formula, u8

DARKER, BRIGHTER = 1, 2  # bits


@formula
def sign_of(difference: float) -> int:
    return u8(BRIGHTER) if difference > f32(0.0) else u8(DARKER)


@formula
def changed_sign(residual: float, variance: float, sigmas: float, floor: float) -> int:
    """Which way a coefficient has changed, or 0 where noise explains it."""
    changed = residual * residual > squared_limit(variance, sigmas, floor)
    return sign_of(residual) if changed else u8(0)


@formula
def learnt_variance(
    residual: float, variance: float, treatment: int, rates: tuple[float, float], floor: float
) -> float:
    """`rates` are for plain background, and for foreground that no track explains."""
    rate = f32(treatment == LEARN) * rates[0] + f32(treatment == DOUBT) * rates[1]
    squared = min(residual * residual, squared_limit(variance, f32(4.0), floor))
    return variance + rate * (squared - variance)
