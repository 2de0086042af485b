"""Local registration: the scene's own flow where one plane does not hold.

Slopes, woods, water and a lens's distortion leave flow that changes slowly across the view, while
an object's has an outline. So the scene's is a wide, robust mean of the blocks' velocities.
"""

import math

import cv2
import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.scene_flow import TILE
from tracker_node.motion.paths import Paths

_LOCAL_SCALE = 0.08  # the mean's deviation, in frame sizes
_ROUNDS = 3


class SceneFlow:
    def __init__(self, backend: Backend, blocks: tuple[int, int]) -> None:
        self._kernels, self._blocks = backend.scene_flow, blocks
        sigma = _LOCAL_SCALE * math.sqrt(blocks[0] * blocks[1]) / TILE
        taps = cv2.getGaussianKernel(round(8 * sigma + 1) | 1, sigma, cv2.CV_32F)
        self._taps = backend.upload(taps.ravel())

    def part(self, paths: Paths, ground: Array) -> tuple[Array, Array]:
        """The scene's velocity at each block, and the block's own against that."""
        scene, velocity = np.empty((2, *self._blocks, 2), np.float32)
        self._kernels.part_scene(
            paths.table, paths.information, ground, self._taps, _ROUNDS, scene, velocity
        )
        return scene, velocity
