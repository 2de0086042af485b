"""Telling a camera that goes somewhere from one that only shakes."""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.motion.homography import corner_moves

_SMOOTHING = 0.7  # seconds
_SHAKING_TIME = 3.0  # seconds of moving without getting anywhere
_LEAST_SPEED = 0.02  # frame sizes a second


class Travel:
    """The velocity of the view's corners, smoothed twice, so that shaking cancels out."""

    def __init__(self, grid: tuple[int, ...]) -> None:
        self._grid, self._size = grid, math.sqrt(grid[0] * grid[1])
        self._velocities = np.zeros((2, 4, 2))
        self.under_way = False
        self._in_place = 0.0  # seconds

    @property
    def only_shakes(self) -> bool:
        return self._in_place > _SHAKING_TIME

    def observe(self, move: Array, dt: float) -> None:
        """`move` is the homography from the frame before."""
        speed = _smooth(self._velocities, corner_moves(move, self._grid), dt)
        self.under_way = speed > _LEAST_SPEED * self._size
        self._in_place = 0.0 if self.under_way else self._in_place + dt


@compiled
def _smooth(velocities: Array, moves: Array, dt: float) -> float:
    """Returns the corners' mean speed."""
    (once, twice), rate, total = (velocities[0], velocities[1]), -math.expm1(-dt / _SMOOTHING), 0.0
    for corner in range(len(moves)):
        for axis in range(2):
            once[corner, axis] += rate * (moves[corner, axis] / dt - once[corner, axis])
            twice[corner, axis] += rate * (once[corner, axis] - twice[corner, axis])
        total += math.hypot(twice[corner, 0], twice[corner, 1])
    return total / len(moves)
