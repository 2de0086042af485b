"""One frequency of the correlation filter."""

import math

from tracker_node.kernels.types import c64, f32, formula


@formula
def scaled(value: complex, factor: float) -> complex:
    return c64(complex(value.real * factor, value.imag * factor))


@formula
def power_of(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@formula
def shift_angle(row: int, column: int, size: int, shift: tuple[float, float]) -> float:
    """The phase that moves a square window by `shift` (x, y), at one place in its half spectrum."""
    down = row if 2 * row < size else row - size
    turns = (f32(down) * f32(shift[1]) + f32(column) * f32(shift[0])) / f32(size)
    return f32(2 * math.pi) * (turns - f32(math.floor(turns + f32(0.5))))


@formula
def prior_filter(former: complex, pull: complex, weights: tuple[float, float]) -> complex:
    share = f32(weights[0]) / f32(weights[0] + weights[1])
    return scaled(former, share) + scaled(pull, f32(1.0) - share)
