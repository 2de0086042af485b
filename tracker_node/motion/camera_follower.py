"""The camera's motion from each frame to the next, for a followed target."""

import math

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.motion import registration
from tracker_node.motion.homography import IDENTITY, mapped, rescaled

_SIDE = 200  # of the coarse image
_CORNERS = 40
_LEAST_AGREEMENT = 0.7  # with less, parallax makes the estimate worse than none
_MEASURE_EVERY = 0.09  # seconds; a velocity is smoothed over longer than this


class CameraFollower:
    def __init__(self, image: Array) -> None:
        self._factor = max(min(round(max(image.shape) / _SIDE), min(image.shape[:2]) // 16), 1)
        self._previous, self._move = self._coarse(image), IDENTITY

    def move(self, image: Array, target: Array) -> Array | None:
        """The homography on pixels since the frame before, leaving the `target` box out."""
        before, self._previous = self._previous, self._coarse(image)
        points = registration.outside(
            registration.spread_corners(before, _CORNERS), target[None] / self._factor
        )
        fit = registration.register(before, self._previous, points, self._move, _LEAST_AGREEMENT)
        if fit is None:
            self._move = IDENTITY
            return None
        self._move = fit.homography
        return rescaled(fit.homography, float(self._factor), self._factor / 2)

    def _coarse(self, image: Array) -> Array:
        grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if image.shape[2] == 3 else image[..., 0]
        height, width = (side // self._factor for side in grey.shape)
        whole = grey[: height * self._factor, : width * self._factor]
        return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)


class GroundVelocity:
    """How fast the ground under a target streams through the picture, in pixels a second."""

    def __init__(self, image: Array, memory: float) -> None:
        self._camera, self._memory, self._waited = CameraFollower(image), memory, 0.0
        self.velocity = np.zeros(2)

    def observe(self, image: Array, target: Array, dt: float) -> None:
        self._waited += dt
        if self._waited >= _MEASURE_EVERY:
            move = self._camera.move(image, target)
            found = 0.0 if move is None else shift_under(target, move) / self._waited
            self.velocity -= math.expm1(-self._waited / self._memory) * (found - self.velocity)
            self._waited = 0.0


def shift_under(target: Array, move: Array) -> Array:
    centre = (target[None, :2] + target[None, 2:]) / 2
    return (mapped(move, centre) - centre)[0]
