"""Whether a motion that the corners agree on is the camera's, or only that of objects.

Vehicles have more corners than a road, and on a bare background the only corners are an object's.
So each block of the picture votes for what fits it better: that motion, or none.
"""

import math

import cv2
import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.types import i32
from tracker_node.motion.registration import moved_back

_SIDE = 8  # cells
_NOISE = 0.5  # squared grey levels
_CLEARLY = 2.0  # the ratio of misfits from which a block has a vote
_MAJORITY = 1.5  # votes for the motion to each for rest
_SPREAD = 0.3  # the share of the frame's size that half of those must span


def moves_the_view(before: Array, after: Array, homography: Array) -> bool:
    """Between two small grey images."""
    # Or moving an image, which smooths its noise, would seem to fit better.
    before, after = (cv2.blur(each, (2, 2)) for each in (before, after))
    ratios = _misfit_ratios(before, after, moved_back(after, homography))
    moving = np.argwhere(ratios < 1 / _CLEARLY)
    if len(moving) <= _MAJORITY * np.count_nonzero(ratios > _CLEARLY):
        return False
    low, high = np.percentile(moving, (25, 75), axis=0)
    return bool((high - low).max() > _SPREAD * math.sqrt(ratios.size))


@compiled
def _misfit_ratios(before: Array, unmoved: Array, moved: Array) -> Array:
    ratios = np.empty((before.shape[0] // _SIDE, before.shape[1] // _SIDE))
    for i, j in np.ndindex(ratios.shape):
        top, left = _SIDE * i, _SIDE * j
        ratios[i, j] = _misfit(before, moved, top, left) / _misfit(before, unmoved, top, left)
    return ratios


@compiled
def _misfit(before: Array, after: Array, top: int, left: int) -> float:
    """The variance of the difference, which a change of exposure hardly touches."""
    total = squares = 0
    for y in range(top, top + _SIDE):
        for x in range(left, left + _SIDE):
            step = i32(after[y, x]) - i32(before[y, x])
            total, squares = total + step, squares + step * step
    return squares / _SIDE**2 - (total / _SIDE**2) ** 2 + _NOISE
