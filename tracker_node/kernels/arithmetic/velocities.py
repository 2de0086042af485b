"""A block's velocity, with its information matrix: the inverse of its covariance, as xx, xy, yy."""

from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.types import Array, f32, formula

SURE_SIGMAS = 5.0  # past these a block counts no more towards an object's velocity
SLACK = 2  # a block's row of the ground has its velocity in the picture, and then this error

Vector = tuple[float, float]


@formula
def centre_of(index: int) -> float:
    """A block's, in cells."""
    return f32(BLOCK * index) + f32((BLOCK - 1) / 2)


@formula
def squared_length(x: float, y: float) -> float:
    return x * x + y * y


@formula
def weighted(information: Array, first: Vector, second: Vector) -> float:
    """The product of two vectors through the matrix. Of one with itself, its squared sigmas."""
    across = information[0] * second[0] + information[1] * second[1]
    return first[0] * across + first[1] * (information[1] * second[0] + information[2] * second[1])


@formula
def softening(information: Array, variance: float) -> float:
    """About what is left of the information once an error of this variance is allowed for."""
    return f32(1.0) / (f32(1.0) + (information[0] + information[2]) * variance)
