"""Telling what moves from what only stands above the ground: plane plus parallax.

Once the ground is held still, the top of a pole slides along the line through the epipole, the
point that the camera travels towards. It slides one way only, and no faster than its height allows.
"""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.velocities import Vector, centre_of, softening, weighted
from tracker_node.kernels.types import f32
from tracker_node.motion.ego_motion import CameraVelocity, Lens

_HEADINGS = 150
_VOTE_MEMORY = 0.4  # seconds
_VOTING_TILES = 40  # each has one vote, so that one lorry cannot outvote the trees
_VOTING_SIGMAS = 2.5
_HOMOGRAPHY_VOTES = 3.0
_LAGGING = 0.7  # the cosine from which a block keeps up with the camera, and has no vote
# The greatest parallax, against the ground's own flow: with no votes for it, and with many.
_LOWEST = 0.15
_TALLEST = 1.0
_SUPPORT = 2.0  # the votes that put it half way
_CONE = 0.2  # the error of its direction, in radians
_PINNED = 0.5  # the share of the ground's speed in the picture under which nothing is parallax


class Parallax:
    """Finds the heading by a vote, since a homography alone gives it only roughly."""

    def __init__(self) -> None:
        steps = np.arange(_HEADINGS) + 0.5
        z, turn = 1 - 2 * steps / _HEADINGS, math.pi * (1 + math.sqrt(5)) * steps
        ring = np.sqrt(1 - z * z)
        self._headings = np.array([ring * np.cos(turn), ring * np.sin(turn), z], np.float32)
        self._votes, self._seconds = np.zeros(_HEADINGS), 0.0

    def discount(
        self, velocity: Array, information: Array, camera: CameraVelocity, held: Array, dt: float
    ) -> tuple[Array, Array]:
        """Each block's speed in sigmas, and what is left of that when parallax has had its share.

        Velocities are against the scene. Blocks that tracks have `held` get no vote.
        """
        speed = math.hypot(*camera.travel) + 1e-9
        reach = speed * camera.lens.focal
        self._seconds = self._seconds * math.exp(-dt / _VOTE_MEMORY) + dt
        votes = _vote(velocity, information, camera, held, self._headings, _TALLEST * reach)
        self._votes += dt / self._seconds * (votes - self._votes)
        cosines = camera.travel @ self._headings / speed
        best = np.where(cosines < 0, -1, self._votes + _HOMOGRAPHY_VOTES * cosines).argmax()
        support = self._votes[best] / (self._votes[best] + _SUPPORT)
        reach *= _LOWEST + (_TALLEST - _LOWEST) * support
        return _discounted(velocity, information, camera, self._headings[:, best].copy(), reach)


@compiled
def _ray(lens: Lens, i: int, j: int) -> Vector:
    return f32((centre_of(j) - lens.x) / lens.focal), f32((centre_of(i) - lens.y) / lens.focal)


@compiled
def _vote(
    velocity: Array,
    information: Array,
    camera: CameraVelocity,
    held: Array,
    headings: Array,
    reach: float,
) -> Array:
    rows, columns = held.shape
    side = max(int(math.sqrt(held.size / _VOTING_TILES)), 1)
    tiles = np.zeros((-(-rows // side), -(-columns // side), headings.shape[1]), np.float32)
    for i in range(0, rows, 2):
        for j in range(0, columns, 2):
            own, moves = information[i, j], (velocity[i, j, 0], velocity[i, j, 1])
            squared, u, v = (
                weighted(own, moves, moves),
                camera.stream[i, j, 0],
                camera.stream[i, j, 1],
            )
            if held[i, j] or squared * softening(own, camera.slack[i, j] ** 2) < _VOTING_SIGMAS**2:
                continue
            if -(moves[0] * u + moves[1] * v) < _LAGGING * math.hypot(*moves) * math.hypot(u, v):
                tile, (x, y) = tiles[i // side, j // side], _ray(camera.lens, i, j)
                for k in range(tile.size):
                    line = headings[0, k] - x * headings[2, k], headings[1, k] - y * headings[2, k]
                    along, length = weighted(own, line, moves), weighted(own, line, line)
                    height = min(max(along / (length + f32(1e-9)), f32(0.0)), f32(reach))
                    explained = height * (f32(2.0) * along - height * length) / squared
                    tile[k] += max(f32(4.0) * explained - f32(3.0), f32(0.0))
    votes = np.zeros(headings.shape[1])
    for tile in tiles.reshape(-1, votes.size):
        for k in range(votes.size):
            votes[k] += tile[k] / (tile[k] + 3)
    return votes


@compiled
def _discounted(
    velocity: Array, information: Array, camera: CameraVelocity, heading: Array, reach: float
) -> tuple[Array, Array]:
    moving, independent = np.empty_like(camera.slack), np.empty_like(camera.slack)
    for i in range(moving.shape[0]):
        for j in range(moving.shape[1]):
            own, moves = information[i, j], (velocity[i, j, 0], velocity[i, j, 1])
            (x, y), u, v = _ray(camera.lens, i, j), camera.stream[i, j, 0], camera.stream[i, j, 1]
            line, variance = (
                (heading[0] - x * heading[2], heading[1] - y * heading[2]),
                camera.slack[i, j] ** 2,
            )
            height = min(
                max(weighted(own, line, moves) / (weighted(own, line, line) + 1e-9), 0), reach
            )
            # A camera that circles something keeps it in place, and so says that it is an object.
            in_picture = ((moves[0] + u) ** 2 + (moves[1] + v) ** 2) / (u * u + v * v + 1e-9)
            height *= min(max(math.sqrt(in_picture) / _PINNED - 1, 0), 1)
            rest = f32(moves[0] - height * line[0]), f32(moves[1] - height * line[1])
            cone = f32((_CONE * height) ** 2 * (line[0] ** 2 + line[1] ** 2))
            moving[i, j] = _sigmas(own, moves, variance)
            independent[i, j] = _sigmas(own, rest, variance + cone)
    return moving, independent


@compiled
def _sigmas(information: Array, velocity: Vector, variance: float) -> float:
    squared = weighted(information, velocity, velocity) * softening(information, variance)
    return math.sqrt(max(squared, f32(0.0)))
