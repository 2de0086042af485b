"""A piece of a real recording: at another size and rate, backwards, or by a moving camera."""

import math
from collections.abc import Iterator

import cv2
import numpy as np

from fitting.recordings import Recording
from fitting.shots import UNKNOWN, Random, Shot, Wander, between, chance, project, similarity
from tracker_node.kernels import Array

_LARGEST, _SMALLEST = (576, 352), (260, 196)  # pixels


def replay(random: Random, recording: Recording, count: int) -> tuple[Iterator[Shot], float]:
    """Up to `count` shots, and the seconds that they last."""
    stride = max(round(recording.rate / random.choice([30, 30, 15, 10, 10, 6])), 1)
    stride = min(stride, max(len(recording) // 20, 1))
    count = min(count, (len(recording) - 1) // stride)
    last = max(random.choice(recording.labelled), count * stride)
    indices = range(last - count * stride, last + 1, stride)
    is_labelled = np.mean([each >= recording.labelled[0] for each in indices]) > 0.9
    indices = indices[::-1] if is_labelled and chance(random, 0.3) else indices
    dt = stride / recording.rate * between(random, 0.7, 1.4)
    return _shots(recording, indices, _Viewer(random, recording), dt), count * dt


class _Viewer:
    """From the recording's pixels to the shot's."""

    def __init__(self, random: Random, recording: Recording) -> None:
        self._middle = np.divide(recording.size, 2)
        least = max(np.divide(_SMALLEST, recording.size))
        self.zoom = max(recording.nominal_zoom * between(random, 0.6, 1.5), least)
        self._swing, self._period = np.zeros(4), 1.0  # of x, y, the angle and the zoom
        if not recording.is_moving and chance(random, 0.3):
            shakes = chance(random, 0.5)
            reach = between(random, 0.3, 7) if shakes else between(random, 5, 30)
            self._swing = (
                reach * np.array([1, 1, 0.001, 0.0003 if shakes else 0.002]) * random.random(4)
            )
            self._period = between(random, 0.1, 1) if shakes else between(random, 3, 15)
        self._wander = Wander(random, 4, self._period)
        # Stretched, so that no shape is known by heart.
        self._stretch = np.diag([*random.permutation([between(random, 1, 1.4), 1]), 1])
        whole = np.multiply(recording.size, self.zoom) * np.diag(self._stretch)[:2]
        self.size = np.minimum(whole, _LARGEST).astype(int) // 2 * 2
        self.zoom *= 1 + 3 * self._swing[:2].max() / min(self.size)
        self._centre = self.size / 2 + (whole - self.size) * random.uniform(-0.5, 0.5, 2)

    def __call__(self, time: float) -> Array:
        x, y, angle, zoom = self._swing * self._wander(time)
        middle, place = self._stretch[:2, :2] @ self._middle, self._centre + np.array([x, y])
        return similarity(self.zoom * math.exp(zoom), angle, middle, place) @ self._stretch


def _shots(recording: Recording, indices: range, viewer: _Viewer, dt: float) -> Iterator[Shot]:
    size, former = tuple(viewer.size.tolist()), viewer(0.0)
    for step, index in enumerate(indices):
        image, view = recording.image(index), viewer(step * dt)
        owners, boxes = recording.labels(index, image)
        if viewer.zoom < 0.85:
            image = cv2.GaussianBlur(image, (0, 0), 0.42 * math.sqrt(viewer.zoom**-2 - 1))
        image = cv2.warpAffine(image, view[:2], size, borderMode=cv2.BORDER_REFLECT)
        owners = cv2.warpAffine(
            owners, view[:2], size, flags=cv2.INTER_NEAREST, borderValue=UNKNOWN
        )
        boxes = {
            n: project(view, box.reshape(2, 2) - 0.5).ravel() + 0.5 for n, box in boxes.items()
        }
        ground = _move(recording, indices[max(step - 1, 0)], index)
        yield Shot(image, owners, boxes, view @ ground @ np.linalg.inv(former), dt)
        former = view


def _move(recording: Recording, start: int, end: int) -> Array:
    total = np.eye(3)
    for each in recording.moves[min(start, end) + 1 : max(start, end) + 1]:
        total = each @ total
    return total if end >= start else np.linalg.inv(total)
