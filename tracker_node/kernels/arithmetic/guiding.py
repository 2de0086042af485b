"""One cell of the mask of change, corrected by motion."""

import math

from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.filtering import mirror
from tracker_node.kernels.arithmetic.pooling import TINT_WEIGHT
from tracker_node.kernels.arithmetic.velocities import squared_length
from tracker_node.kernels.types import Array, f32, formula, i32, u8

MOVING_SIGMAS = 2.5
_MOVING_LEVEL = math.log1p(MOVING_SIGMAS)
_NEIGHBOUR = 0.1065  # its weight along an axis, in a Gaussian of half a block
# A change is stale where its block stands still and matches the frame before much better than the
# background. These have the sigmas of standing still, and the ratio of change to misfit.
_STALE_IN_REGISTER = (1.0, 5.0)
_STALE_ADRIFT = (2.0, 2.0)


@formula
def is_moving(sigmas: Array, i: int, j: int) -> bool:
    """By the mean of the logarithms around a block."""
    level = f32(0.0)
    for near in range(9):
        down, across = near // 3 - 1, near % 3 - 1
        y, x = mirror(i + down, len(sigmas)), mirror(j + across, sigmas.shape[1])
        level += _smoothing(down) * _smoothing(across) * f32(math.log(f32(1.0) + sigmas[y, x]))
    return level > f32(_MOVING_LEVEL)


@formula
def _smoothing(offset: int) -> float:
    return f32(_NEIGHBOUR) if offset else f32(1 - 2 * _NEIGHBOUR)


@formula
def ceiling_of(sigmas: float, scene: Array, misfit: float, large: int, adrift: float) -> int:
    """The contrast past which a block's change is stale. 255 if it moves."""
    # A large object takes the scene's flow along, so under one that says nothing.
    slides = squared_length(scene[0], scene[1]) > adrift * adrift and not large
    still = f32(_STALE_ADRIFT[0]) if slides else f32(_STALE_IN_REGISTER[0])
    ratio = f32(_STALE_ADRIFT[1]) if slides else f32(_STALE_IN_REGISTER[1])
    ceiling = min(ratio * f32(math.sqrt(misfit)), f32(255.0))
    return u8(i32(ceiling)) if sigmas <= still else u8(255)


@formula
def corner_near(index: int, blocks: int) -> int:
    """Along one axis, the block whose first corner is nearest to a cell."""
    return min((index + BLOCK // 2) // BLOCK, blocks - 1)


@formula
def plain_contrast(bands: Array, mean: Array, gain: float, floor: float, y: int, x: int) -> int:
    """Against the background, whatever the place's variance or a shadow might explain."""
    luma, last = bands[0, y, x] - gain * mean[0, y, x], len(bands) - 1
    blue = bands[last - 1, y, x] - gain * mean[last - 1, y, x]
    red = bands[last, y, x] - gain * mean[last, y, x]
    length = f32(math.sqrt(luma * luma + f32(TINT_WEIGHT**2) * (blue * blue + red * red)))
    return u8(i32(min(length + f32(1.0), f32(255.0)))) if length > floor else u8(0)
