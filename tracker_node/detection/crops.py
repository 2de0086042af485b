"""Enlarged crops around small movers, which a detector would miss in the whole frame."""

import numpy as np

from tracker_node.detection.layouts import Found
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array

# Sizes of an object in the network's image, as shares of its longer side.
_SMALL = 0.05
_ENLARGED = 0.1
_MOST_ZOOM = 8.0
_CUT = 2.0  # pixels from a crop's edge within which a box may be only a part of its object


def choose_windows(movers: Array, sides: tuple[int, int], count: int) -> Array:
    """Up to `count` windows of the image's aspect, for the first small `movers` in each."""
    sizes = np.sqrt(box_math.areas(movers)) / max(sides)
    movers, sizes, windows = movers[sizes < _SMALL], sizes[sizes < _SMALL], list[Array]()
    while len(movers) and len(windows) < count:
        own = np.round(np.multiply(sides, max(sizes[0] / _ENLARGED, 1 / _MOST_ZOOM)))
        corner = np.clip(np.round(box_math.centres(movers[0]) - own / 2), 0, sides - own)
        windows.append(np.r_[corner, corner + own])
        left_out = ~holds(windows[-1], movers, sides)
        left_out[0] = False
        movers, sizes = movers[left_out], sizes[left_out]
    return np.reshape(windows, (-1, 4)).astype(int)


def holds(window: Array, boxes: Array, sides: tuple[int, int]) -> Array:
    """Which boxes the window does not cut. The image's own edge cuts nothing."""
    low = (boxes[:, :2] > window[:2] + _CUT) | (window[:2] == 0)
    high = (boxes[:, 2:] < window[2:] - _CUT) | (window[2:] == sides)
    return np.asarray((low & high).all(axis=1))


def with_crop(whole: Found, crop: Found, window: Array, sides: tuple[int, int]) -> Found:
    """Both, in the image's pixels. The tracker suppresses the boxes that repeat each other."""
    crop = crop._replace(boxes=crop.boxes + np.tile(window[:2], 2))
    crop = crop.only(holds(window, crop.boxes, sides))
    return Found(*map(np.concatenate, zip(whole, crop, strict=True)))
