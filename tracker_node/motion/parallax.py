"""Telling what moves from what only stands above the ground: plane plus parallax.

Once the ground is held still, the top of a pole slides along the line through the epipole, the
point that the camera travels towards. It slides one way only, and no faster than its height allows.
"""

import math

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.motion.ego_motion import EgoMotion

_HEADINGS = 150
_VOTE_MEMORY = 0.4  # seconds
_VOTING_TILES = 40  # each has one vote, so that one lorry cannot outvote the trees
# The greatest parallax, against the ground's own flow: with no votes for it, and with many.
_LOWEST = 0.15
_TALLEST = 1.0


class Parallax:
    """Finds the heading by a vote, since a homography alone gives it only roughly."""

    def __init__(self, backend: Backend, blocks: tuple[int, int]) -> None:
        steps = np.arange(_HEADINGS) + 0.5
        z, turn = 1 - 2 * steps / _HEADINGS, math.pi * (1 + math.sqrt(5)) * steps
        ring = np.sqrt(1 - z * z)
        headings = np.array([ring * np.cos(turn), ring * np.sin(turn), z], np.float32)
        self._kernels, self._headings = backend.parallax, backend.upload(headings)
        self._side = max(int(math.sqrt(blocks[0] * blocks[1] / _VOTING_TILES)), 1)
        self._tiles = backend.zeros((*(-(-each // self._side) for each in blocks), _HEADINGS))
        self._votes, self._course = backend.zeros((_HEADINGS,)), backend.zeros((4,))
        self.restart()

    def restart(self) -> None:
        self._seconds = 0.0  # so the next votes replace all earlier ones

    def discount(
        self, velocity: Array, information: Array, camera: EgoMotion, held: Array, dt: float
    ) -> tuple[Array, Array]:
        """Each block's speed in sigmas, and what is left of that when parallax has had its share.

        Velocities are against the scene. Blocks that tracks have `held` get no vote.
        """
        kernels, headings, lens = self._kernels, self._headings, camera.lens
        speed, blocks = math.hypot(*camera.travel) + 1e-9, (velocity, information, camera.ground)
        direction = tuple(each / speed for each in camera.travel)
        reaches = _LOWEST * speed * lens[2], _TALLEST * speed * lens[2]
        self._seconds = self._seconds * math.exp(-dt / _VOTE_MEMORY) + dt
        kernels.vote(*blocks, held, lens, headings, reaches[1], self._side, self._tiles)
        kernels.elect(
            self._tiles, headings, direction, reaches, dt / self._seconds, self._votes, self._course
        )
        moving, independent = np.empty((2, *held.shape), np.float32)
        kernels.discount(*blocks, lens, self._course, moving, independent)
        return moving, independent
