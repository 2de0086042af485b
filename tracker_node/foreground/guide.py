"""What motion says of each block, to correct a moving camera's mask of change."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.motion.field import Motion

_SMOOTHING = 0.5  # blocks
_MOVING_SIGMAS = 2.5
# A change is stale where its block stands still and matches the frame before much better than the
# background. These have the sigmas of standing still, and the ratio of change to misfit.
_STALE_IN_REGISTER = (1.0, 5.0)
_STALE_ADRIFT = (2.0, 2.0)
_ADRIFT = 0.003  # frame sizes a second at which the scene slides off its background
_AROUND_CORNER, _AROUND_BLOCK = np.ones((2, 2), np.uint8), np.ones((3, 3), np.uint8)


class Guide(NamedTuple):
    moves: Array  # whether the blocks around each one's upper left corner do
    solid: Array  # whether it lies well inside something that moves
    large: Array  # whether a large object covers it
    ceilings: Array  # the contrast past which a change is stale: a ghost, or parallax


def guide_by(motion: Motion, large: Array, spared: Array) -> Guide:
    """`large` marks the blocks under large objects, and `spared` where any may have stopped."""
    levels = cv2.GaussianBlur(np.log1p(motion.independent), (3, 3), _SMOOTHING)
    moves = (levels > math.log1p(_MOVING_SIGMAS)).view(np.uint8)
    # A patch moves as soon as it touches an object, so all that share a place must agree.
    corners, solid = cv2.erode(moves, _AROUND_CORNER), cv2.erode(moves, _AROUND_BLOCK)
    return Guide(corners, solid, large, _ceilings(motion, large, spared))


@compiled
def _ceilings(motion: Motion, large: Array, spared: Array) -> Array:
    ceilings = np.full(spared.shape, 255, np.uint8)
    adrift = _ADRIFT * BLOCK * math.sqrt(spared.size)
    for i in range(spared.shape[0]):
        for j in range(spared.shape[1]):
            # A large object takes the scene's flow along, so under one that says nothing.
            drift = math.hypot(motion.scene[i, j, 0], motion.scene[i, j, 1])
            slides = drift > adrift and not large[i, j]
            sigmas, ratio = _STALE_ADRIFT if slides else _STALE_IN_REGISTER
            if motion.moving[i, j] <= sigmas and not spared[i, j]:
                ceilings[i, j] = min(ratio * math.sqrt(motion.misfit[i, j]), 255.0)
    return ceilings
