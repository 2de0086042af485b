"""How the camera turns and travels, from the homography of the ground. Lengths are in cells."""

import math
from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.velocities import centre_of
from tracker_node.motion.homography import inverse

_MEMORY = 0.4  # seconds, as long as the paths of flow
_FOCAL = 0.8  # in the frame's longer sides; a usual lens, and little depends on it
# How far the scene's velocity may be from the homography's: as shares of the flow that travel
# causes and of all flow, and in frame sizes a second.
_TRAVEL_SLACK = 0.04
_STREAM_SLACK = 0.01
_LEAST_SLACK = 0.001
_FARTHEST = 0.3  # nearness, against the ground's straight below, under which relief still counts


class Lens(NamedTuple):
    x: float
    y: float
    focal: float


class CameraVelocity(NamedTuple):
    lens: Lens
    travel: Array  # x, y and z, in heights above the ground a second
    stream: Array  # for each block, the velocity of the ground in the picture
    slack: Array  # and the error to expect of the scene's velocity there


class EgoMotion:
    def __init__(self, grid: tuple[int, ...], blocks: tuple[int, int]) -> None:
        self._blocks, self._size = blocks, math.sqrt(grid[0] * grid[1])
        self._lens = x, y, focal = Lens(grid[1] / 2, grid[0] / 2, _FOCAL * max(grid))
        self._matrix = np.array([[focal, 0, x], [0, focal, y], [0, 0, 1]])
        self._inverse = inverse(self._matrix)
        self._rate, self._seconds = np.zeros((3, 3)), 0.0

    def observe(self, pinned: Array, dt: float) -> CameraVelocity:
        """`pinned` takes what stands still in the picture to where it was in the frame before."""
        step = self._inverse @ pinned @ self._matrix
        step /= np.cbrt(np.linalg.det(step))
        self._seconds = self._seconds * math.exp(-dt / _MEMORY) + dt
        self._rate += ((step - inverse(step)) / 2 - dt * self._rate) / self._seconds
        normal, travel = _decomposed(*np.linalg.eigh(self._rate + self._rate.T))
        least = _LEAST_SLACK * self._size
        fields = _fields(self._blocks, self._lens, self._rate, normal, travel, least)
        return CameraVelocity(self._lens, travel, *fields)


@compiled
def _decomposed(values: Array, vectors: Array) -> tuple[Array, Array]:
    """The ground's normal and the travel, from the eigenvectors of a homography's symmetric rate.

    The rate is a turn plus their product. Of the four pairs that fit, this takes the one with the
    ground most nearly where it usually is: below and ahead.
    """
    first = vectors[:, 2] * math.sqrt((values[2] - values[1]) / 2)
    second = vectors[:, 0] * math.sqrt((values[1] - values[0]) / 2)
    for part in first, second:
        part *= 1.0 if part[1] + part[2] >= 0 else -1.0
    normal = first + second
    length = math.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2) + 1e-9
    return normal / length, (first - second) * length


@compiled
def _fields(
    blocks: tuple[int, int], lens: Lens, rate: Array, normal: Array, travel: Array, least: float
) -> tuple[Array, Array]:
    stream, slack = np.empty((blocks[0], blocks[1], 2), np.float32), np.empty(blocks, np.float32)
    for i in range(blocks[0]):
        for j in range(blocks[1]):
            x, y = (centre_of(j) - lens.x) / lens.focal, (centre_of(i) - lens.y) / lens.focal
            depth = rate[2, 0] * x + rate[2, 1] * y + rate[2, 2]
            u = lens.focal * (rate[0, 0] * x + rate[0, 1] * y + rate[0, 2] - x * depth)
            v = lens.focal * (rate[1, 0] * x + rate[1, 1] * y + rate[1, 2] - y * depth)
            nearness = min(max(normal[0] * x + normal[1] * y + normal[2], _FARTHEST), 1.0)
            passing = math.sqrt((travel[0] - x * travel[2]) ** 2 + (travel[1] - y * travel[2]) ** 2)
            relief = _TRAVEL_SLACK * lens.focal * passing * nearness
            stream[i, j, 0], stream[i, j, 1] = u, v
            slack[i, j] = relief + _STREAM_SLACK * math.sqrt(u * u + v * v) + least
    return stream, slack
