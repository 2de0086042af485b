"""Local registration: the scene's own flow where one plane does not hold.

Slopes, woods, water and a lens's distortion leave flow that changes slowly across the view, while
an object's has an outline. So the scene's is a wide, robust mean of the blocks' velocities.
"""

import math

import cv2
import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.velocities import softening, weighted

_TILE = 4  # blocks along a side
_LOCAL_SCALE = 0.08  # the mean's deviation, in frame sizes
_ROUNDS = 3
_KNEE = 3.0  # sigmas at which a block counts a quarter
_LOCAL_PRIOR = 0.05  # the weight of the homography, against a view full of sharp blocks
_SHARP = 4.0  # the error, in slacks, under which a block's vote is whole


def scene_flow(velocity: Array, information: Array, slack: Array) -> Array:
    scene, sigma = np.zeros_like(velocity), _LOCAL_SCALE * math.sqrt(slack.size) / _TILE
    for _ in range(_ROUNDS):
        sums = cv2.GaussianBlur(_tile_sums(velocity, information, slack, scene), (0, 0), sigma)
        whole = cv2.resize(_solved(sums), None, fx=_TILE, fy=_TILE)
        scene = np.ascontiguousarray(whole[: slack.shape[0], : slack.shape[1]])
    return scene


@compiled
def _tile_sums(velocity: Array, information: Array, slack: Array, scene: Array) -> Array:
    """The normal equations: the weighted information, and its product with the velocity."""
    rows, columns = slack.shape
    sums = np.zeros((-(-rows // _TILE), -(-columns // _TILE), 5), np.float32)
    for i in range(rows):
        for j in range(columns):
            own, u, v = information[i, j], velocity[i, j, 0], velocity[i, j, 1]
            rest = u - scene[i, j, 0], v - scene[i, j, 1]
            squared = weighted(own, rest, rest) * softening(own, slack[i, j] ** 2)
            vague = (_SHARP * slack[i, j]) ** 2
            weight = vague * softening(own, vague) / (_TILE * (1 + squared / _KNEE**2)) ** 2
            tile = sums[i // _TILE, j // _TILE]
            for entry in range(3):
                tile[entry] += weight * own[entry]
            tile[3] += weight * (own[0] * u + own[1] * v)
            tile[4] += weight * (own[1] * u + own[2] * v)
    return sums


@compiled
def _solved(sums: Array) -> Array:
    flow = np.empty((sums.shape[0], sums.shape[1], 2), np.float32)
    for i in range(sums.shape[0]):
        for j in range(sums.shape[1]):
            tile = sums[i, j]
            xx, xy, yy = tile[0] + _LOCAL_PRIOR, tile[1], tile[2] + _LOCAL_PRIOR
            flow[i, j, 0] = (yy * tile[3] - xy * tile[4]) / (xx * yy - xy * xy)
            flow[i, j, 1] = (xx * tile[4] - xy * tile[3]) / (xx * yy - xy * xy)
    return flow
