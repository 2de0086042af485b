"""The state of a particle, and the algebra on a cloud of them."""

import math

from tracker_node.kernels.arithmetic.canvas import projected
from tracker_node.kernels.arithmetic.random import normal
from tracker_node.kernels.types import Array, f32, formula

# Centre, size and velocity of a box, in cells and cells a second.
X, Y, WIDTH, HEIGHT, VX, VY = range(6)
STATE_SIZE = 6
ORIGIN, TARGET = STATE_SIZE, STATE_SIZE + 1  # the last columns of an affine map of states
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
def relative_weight(log_weight: float, peak: float) -> float:
    return f32(math.exp(max(usable(log_weight) - peak, f32(-40.0))))


@formula
def cholesky(covariance: Array, factor: Array) -> None:
    """Lower factor of a covariance. A direction with no spread gets a column of zeros."""
    for row in range(len(covariance)):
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
    least, most = f32(4.0) / min(width, height), largest / max(width, height)
    factor = min(max(f32(math.exp(growth)), least), most)
    return width * factor, height * factor


@formula
def move_pose(
    states: Array, i: int, stream: int, dt: float, motion: Array, frame: tuple[int, int]
) -> None:
    """Move one particle of (values, particles) by a `filters.motion.Step`'s numbers.

    Its centre stops at the border of the `frame` (width, height).
    """
    drift_x, drift_y, xx, yx, yy = motion[0], motion[1], motion[2], motion[3], motion[4]
    push, swell, swell_rate = motion[5], motion[6], motion[7]
    turn, turn_rate, stretch = motion[8], motion[9], motion[10]
    first, second = normal(stream, 0), normal(stream, 1)
    for axis in range(2):
        kick = drift_y + yx * first + yy * second if axis else drift_x + xx * first
        place, velocity = advance(
            states[axis, i], states[VX + axis, i], dt, kick, push * normal(stream, 2 + axis)
        )
        states[axis, i] = min(max(place, f32(0.0)), f32(frame[axis]))
        states[VX + axis, i] = velocity if states[axis, i] == place else f32(0.0)
    kick, spin = turn * normal(stream, 4), turn_rate * normal(stream, 5)
    states[ANGLE, i], states[SPIN, i] = advance(states[ANGLE, i], states[SPIN, i], dt, kick, spin)
    growth, states[GROWTH, i] = advance(
        f32(0.0), states[GROWTH, i], dt, swell * normal(stream, 6), swell_rate * normal(stream, 7)
    )
    aspect, largest = f32(math.exp(stretch * normal(stream, 8))), f32(max(frame[0], frame[1]))
    states[WIDTH, i], states[HEIGHT, i] = resized(
        states[WIDTH, i] * aspect, states[HEIGHT, i] / aspect, growth, largest
    )


@formula
def carry_particle(states: Array, row: int, i: int, homography: Array) -> float:
    """Move a box and its velocity with the image. It keeps its size; the local zoom is returned."""
    x, y, scale = projected(homography, states[X, row, i], states[Y, row, i])
    g, h = homography[2, 0], homography[2, 1]
    xx, xy = scale * (homography[0, 0] - g * x), scale * (homography[0, 1] - h * x)
    yx, yy = scale * (homography[1, 0] - g * y), scale * (homography[1, 1] - h * y)
    vx, vy = states[VX, row, i], states[VY, row, i]
    states[X, row, i], states[Y, row, i] = x, y
    states[VX, row, i], states[VY, row, i] = xx * vx + xy * vy, yx * vx + yy * vy
    return f32(math.sqrt(abs(xx * yy - xy * yx)))
