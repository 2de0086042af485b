"""A frame with its labels, and what the makers of such frames share."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from tracker_node.kernels import Array

Random = np.random.Generator
Size = tuple[int, int]  # width and height

# Among the owners, after the objects' numbers from 1.
UNLABELLED = 254  # probably background, in footage where not all that moves has a label
UNKNOWN = 255


@dataclass
class Shot:
    image: Array  # BGR
    owners: Array  # for each pixel: 0, an object's number, `UNLABELLED` or `UNKNOWN`
    boxes: dict[int, Array]  # left, top, right, bottom, by the object's number
    ground: Array  # the homography that takes the scene from the frame before to this one
    dt: float


def between(random: Random, low: float, high: float) -> float:
    """Evenly in the logarithm."""
    return math.exp(random.uniform(math.log(low), math.log(high)))


def chance(random: Random, probability: float) -> bool:
    return bool(random.random() < probability)


def blotches(random: Random, size: Size, grain: float, channels: int = 1) -> Array:
    """Smooth noise of a deviation near 1, whose features are `grain` pixels across."""
    shape = int(size[1] / grain) + 2, int(size[0] / grain) + 2, channels
    coarse = random.standard_normal(shape, np.float32)
    return cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC)


class Wander:
    """A smooth random function of time, with `count` values of a deviation of 1."""

    def __init__(self, random: Random, count: int, period: float) -> None:
        self._rates = math.tau / period * np.exp(random.normal(0, 0.5, (count, 4)))
        self._phases = random.uniform(0, math.tau, (count, 4))

    def __call__(self, time: float) -> Array:
        return np.sin(self._rates * time + self._phases).sum(axis=1) / math.sqrt(2)


def similarity(zoom: float, angle: float, source: Array | Size, target: Array | Size) -> Array:
    """The homography that takes `source` to `target`, and zooms and turns about it."""
    cosine, sine = zoom * math.cos(angle), zoom * math.sin(angle)
    move = np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1.0]])
    move[:2, 2] = np.subtract(target, move[:2, :2] @ np.asarray(source))
    return move


def project(homography: Array, points: Array) -> Array:
    moved = points @ homography[:, :2].T + homography[:, 2]
    return moved[..., :2] / moved[..., 2:]
