"""How fast each object's box grows or shrinks, under a camera whose background is adrift.

The ground's zoom says little of that: an object that keeps pace with the camera keeps its size
while the ground under it swells. So each track learns a rate of its own from its filter's
corrections, as in an alpha-beta filter.
"""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH

# In seconds.
_LEARNING_TIME = 1.0
_MEMORY = 1.5
_SETTLING = 0.5  # for which a new box is still finding its size


@compiled
def predict(live: Array, dt: float) -> Array:
    """The factor by which each box grows in this step. What it remembers of its size follows."""
    factors = np.empty(len(live), np.float32)
    for row, each in enumerate(live):
        each.growth *= math.exp(-dt / _MEMORY)
        factors[row] = factor = math.exp(each.growth * dt)
        each.sides[0], each.sides[1] = factor * each.sides[0], factor * each.sides[1]
        each.peak_size *= min(factor, 1.0)
    return factors


@compiled
def correct(live: Array, predicted: Array, now: float, dt: float) -> None:
    """Only from objects that are seen whole and alone. `predicted` are their states before that."""
    for row, each in enumerate(live):
        if each.alone == now and not each.at_border and now - each.reshaped > _SETTLING:
            before = predicted[row, WIDTH] * predicted[row, HEIGHT]
            step = 0.5 * math.log(each.state[WIDTH] * each.state[HEIGHT] / before)
            each.growth += min(max(step, -dt), dt) / _LEARNING_TIME
