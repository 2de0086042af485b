"""How the camera turns and travels, from the homography of the ground. Lengths are in cells."""

import math

import numpy as np

from tracker_node.kernels import Array, Backend, compiled
from tracker_node.motion.homography import inverse, logarithm

_MEMORY = 0.4  # seconds, as long as the paths of flow
_FOCAL = 0.8  # in the frame's longer sides; a usual lens, and little depends on it
_LEAST_SLACK = 0.001  # frame sizes a second by which the scene's velocity may be off the ground's
_ROTATIONS = 15


class EgoMotion:
    """Keeps the `ground`: for each block, its velocity in the picture and its slack."""

    travel: list[float]  # x, y and z, in heights above the ground a second

    def __init__(self, backend: Backend, grid: tuple[int, ...], blocks: tuple[int, int]) -> None:
        self._kernels, self._least = backend.parallax, _LEAST_SLACK * math.sqrt(grid[0] * grid[1])
        self.lens = x, y, focal = grid[1] / 2, grid[0] / 2, _FOCAL * max(grid)
        self._matrix = np.array([[focal, 0, x], [0, focal, y], [0, 0, 1]])
        self._inverse = inverse(self._matrix)
        self.ground = backend.zeros((*blocks, 3))
        self.restart()

    def restart(self) -> None:
        self._rate, self._seconds = np.zeros((3, 3)), 0.0

    def observe(self, pinned: Array, dt: float) -> None:
        """`pinned` takes what stands still in the picture to where it was in the frame before."""
        step = self._inverse @ logarithm(pinned) @ self._matrix
        self._seconds = self._seconds * math.exp(-dt / _MEMORY) + dt
        self._rate += (step - dt * self._rate) / self._seconds
        camera = _decomposed(self._rate)
        self.travel = camera[4].tolist()
        self._kernels.lay_ground(camera, self.lens, self._least, self.ground)


@compiled
def _decomposed(rate: Array) -> Array:
    """Five rows: the rate, the ground's normal and the travel, by the eigenvectors of the rate.

    The rate is a turn plus the product of those two. Of the four pairs that fit, this takes the one
    with the ground most nearly where it usually is: below and ahead.
    """
    values, vectors = _eigen(rate + rate.T)
    low, high = values.argmin(), values.argmax()
    middle = values[3 - low - high] if low != high else values[low]
    first = vectors[:, high] * math.sqrt((values[high] - middle) / 2)
    second = vectors[:, low] * math.sqrt((middle - values[low]) / 2)
    for part in first, second:
        part *= 1.0 if part[1] + part[2] >= 0 else -1.0
    normal, camera = first + second, np.empty((5, 3), np.float32)
    length = math.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2) + 1e-9
    for axis in range(3):
        for row in range(3):
            camera[row, axis] = rate[row, axis]
        camera[3, axis] = normal[axis] / length
        camera[4, axis] = (first[axis] - second[axis]) * length
    return camera


@compiled
def _eigen(matrix: Array) -> tuple[Array, Array]:
    """Of a symmetric 3 x 3, by Jacobi's rotations. numpy's takes ten times as long to set up."""
    vectors = np.eye(3)
    for turn in range(_ROTATIONS):
        p, q = turn % 3, (turn + 1) % 3
        if matrix[p, q]:
            angle = 0.5 * math.atan(2 * matrix[p, q] / (matrix[q, q] - matrix[p, p]))
            cosine, sine = math.cos(angle), math.sin(angle)
            _rotate(vectors, p, q, cosine, sine)
            _rotate(matrix, p, q, cosine, sine)
            _rotate(matrix.T, p, q, cosine, sine)
    return np.array([matrix[0, 0], matrix[1, 1], matrix[2, 2]]), vectors


@compiled
def _rotate(matrix: Array, p: int, q: int, cosine: float, sine: float) -> None:
    for row in range(3):
        first, second = matrix[row, p], matrix[row, q]
        matrix[row, p], matrix[row, q] = (
            cosine * first - sine * second,
            sine * first + cosine * second,
        )
