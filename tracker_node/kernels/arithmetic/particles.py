"""The state of a particle, and the algebra on a cloud of them."""

import math

from tracker_node.kernels.types import Array, f32, formula

# Centre, size and velocity of a box, in cells and cells a second.
X, Y, WIDTH, HEIGHT, VX, VY = range(6)
STATE_SIZE = 6
# A followed target also has an angle, its rate, and the rate of its magnification.
ANGLE, SPIN, GROWTH = range(6, 9)
POSE_SIZE = 9
SMALLEST_SIDE = 1.0
IMPOSSIBLE = -1e30


@formula
def advance(
    position: float, velocity: float, dt: float, kick: float, push: float
) -> tuple[float, float]:
    """Mahmoud 2018, eq. 4.7, with the change of velocity spread over the step."""
    return position + (velocity + f32(0.5) * push) * dt + kick, velocity + push


@formula
def usable(log_weight: float) -> float:
    """Turn NaN and minus infinity into a finite floor."""
    return log_weight if log_weight > f32(IMPOSSIBLE) else f32(IMPOSSIBLE)


@formula
def cholesky(covariance: Array, factor: Array) -> None:
    """Lower factor of a covariance. A direction with no spread gets a column of zeros."""
    for row in range(len(factor)):
        for column in range(row + 1):
            rest = covariance[row, column]
            for inner in range(column):
                rest -= factor[row, inner] * factor[column, inner]
            if row == column:
                factor[row, row] = math.sqrt(max(rest, f32(0.0)))
            elif factor[column, column] > f32(1e-3):
                bound = math.sqrt(covariance[row, row])
                factor[row, column] = min(max(rest / factor[column, column], -bound), bound)
            else:
                factor[row, column] = f32(0.0)


@formula
def resized(width: float, height: float, growth: float, largest: float) -> tuple[float, float]:
    """Magnify by exp(growth), keeping the shorter side above 4 and the longer below `largest`."""
    factor = min(max(math.exp(growth), f32(4.0) / min(width, height)), largest / max(width, height))
    return width * factor, height * factor
