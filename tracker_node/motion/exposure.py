"""How the exposure has changed between two images, by the windows around their corners."""

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.corners import DARKEST, WINDOW, window_mean

_SAME_GAIN = 0.15  # the most that the middle half of the corners' gains may span


def common_gain(gains: Array) -> float | None:
    """The median, if they agree on it."""
    ranked = np.sort(gains)
    low, middle, high = (float(ranked[len(ranked) * quarter // 4]) for quarter in (1, 2, 3))
    return middle if high - low < _SAME_GAIN * middle else None


@compiled
def gains_between(before: Array, after: Array, points: Array, found: Array) -> Array:
    gains = np.empty(len(points), np.float32)
    for row in range(len(gains)):
        gains[row] = _brightness(after, found[row]) / _brightness(before, points[row])
    return gains


@compiled
def _brightness(image: Array, point: Array) -> float:
    left = min(max(round(point[0]) - WINDOW // 2, 0), image.shape[1] - WINDOW)
    top = min(max(round(point[1]) - WINDOW // 2, 0), image.shape[0] - WINDOW)
    return max(window_mean(image, top, left), DARKEST) if min(top, left) >= 0 else DARKEST
