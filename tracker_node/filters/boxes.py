"""Boxes as rows of (left, top, right, bottom)."""

import numpy as np

from tracker_node.kernels import Array


def from_states(states: Array) -> Array:
    centres, halves = states[:, :2], 0.5 * states[:, 2:4]
    return np.concatenate([centres - halves, centres + halves], axis=1)


def centres(boxes: Array) -> Array:
    return 0.5 * (boxes[..., :2] + boxes[..., 2:])


def sides(boxes: Array) -> Array:
    return boxes[..., 2:] - boxes[..., :2]


def areas(boxes: Array) -> Array:
    return (boxes[..., 2] - boxes[..., 0]) * (boxes[..., 3] - boxes[..., 1])


def grown(boxes: Array, margins: Array | float) -> Array:
    return np.concatenate([boxes[..., :2] - margins, boxes[..., 2:] + margins], axis=-1)


def intersections(first: Array, second: Array) -> Array:
    """The area that each of `first` shares with each of `second`."""
    low = np.maximum(first[:, None, :2], second[None, :, :2])
    overlap = np.maximum(np.minimum(first[:, None, 2:], second[None, :, 2:]) - low, 0)
    return overlap[..., 0] * overlap[..., 1]


def ious(first: Array, second: Array) -> Array:
    shared = intersections(first, second)
    return shared / np.maximum(areas(first)[:, None] + areas(second) - shared, 1e-9)


def from_corner(boxes: Array) -> Array:
    """From rows of x, y, width, height."""
    return np.concatenate([boxes[:, :2], boxes[:, :2] + boxes[:, 2:4]], axis=1)
