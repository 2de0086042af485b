"""What stands up from the ground seems to move when the camera does."""

import math

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.motion.registration import Fit, mapped

_PATCHES = 100
_LEAST_OUTLIERS = 0.12  # as a share of the points
_COHERENT = 0.6
_MEMORY = 2.0  # seconds for which a direction is believed
_ALONG = 0.6  # the cosine from which a velocity runs with the parallax
_LAGGING = 0.3  # a cosine
_STREAM_MEMORY = 0.5
_LARGEST_ERROR = 2.0  # cells
_ERROR_GAIN = 1.5


class Parallax:
    """Where the points leave the ground's motion, and which way. Lengths are in cells."""

    def __init__(self, grid: tuple[int, ...]) -> None:
        self._side = math.sqrt(grid[0] * grid[1] / _PATCHES)
        self.errors: Array = np.zeros([math.ceil(each / self._side) for each in grid], np.float32)
        self._stream = np.zeros(2)  # the ground's velocity in the image
        self._direction, self._age = (0.0, 0.0), math.inf

    def observe(self, fit: Fit | None, dt: float) -> None:
        self._age += dt
        if fit is None:
            return
        lengths, ground = (
            np.hypot(*fit.residuals.T),
            mapped(fit.homography, fit.points) - fit.points,
        )
        self._stream += min(dt / _STREAM_MEMORY, 1.0) * (ground.mean(axis=0) / dt - self._stream)
        # What is near streams past faster than the ground. What lags is keeping up with the camera.
        lengths[fit.residuals @ self._stream < -_LAGGING * lengths * math.hypot(*self._stream)] = 0
        x, y = (fit.points / self._side).astype(int).T
        patches = np.zeros_like(self.errors)
        np.maximum.at(patches, (y, x), np.minimum(_ERROR_GAIN * lengths, _LARGEST_ERROR))
        # The median passes over a lone object, and keeps a tree.
        self.errors = cv2.medianBlur(patches, 3)
        off = ~fit.inliers & (lengths > 0)
        if off.mean() > _LEAST_OUTLIERS:
            x, y = (fit.residuals[off] / lengths[off, None]).mean(axis=0).tolist()
            if (length := math.hypot(x, y)) > _COHERENT:
                self._direction, self._age = (x / length, y / length), 0.0

    @property
    def present(self) -> bool:
        return self._age < _MEMORY

    def explains(self, velocities: Array) -> Array:
        """Which of the things that move so could be standing still, above the ground."""
        return self.present & (velocities @ self._direction > _ALONG * np.hypot(*velocities.T))
