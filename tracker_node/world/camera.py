"""A calibrated camera. Rays are in its optical frame: x right, y down, z forward."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from tracker_node.kernels import Array

_PINHOLE_MODELS = ("plumb_bob", "rational_polynomial", "")
_FISHEYE_MODELS = ("equidistant", "fisheye")
_REFINEMENTS = 6


@dataclass(frozen=True)
class Camera:
    matrix: Array
    size: tuple[int, int]  # the width and height that it was calibrated at
    distortion: Array
    model: str = ""

    def __post_init__(self) -> None:
        finite = np.isfinite(self.matrix).all() and np.isfinite(self.distortion).all()
        if not finite or min(self.matrix[0, 0], self.matrix[1, 1], *self.size) <= 0:
            raise ValueError("it has no focal length or no size: the camera is not calibrated")
        if self.model not in _PINHOLE_MODELS + _FISHEYE_MODELS:
            raise ValueError(f"its distortion model '{self.model}' is not known")
        counts = (4,) if self.model in _FISHEYE_MODELS else (0, 4, 5, 8, 12, 14)
        if self.distortion.size not in counts:
            raise ValueError(f"{self.distortion.size} coefficients do not fit model '{self.model}'")

    @classmethod
    def ideal(cls, size: tuple[int, int], degrees: float) -> "Camera":
        """A pinhole with this horizontal field of view."""
        focal = size[0] / 2 / math.tan(math.radians(degrees) / 2)
        x, y = (size[0] - 1) / 2, (size[1] - 1) / 2
        return cls(np.array([[focal, 0, x], [0, focal, y], [0, 0, 1]]), size, np.zeros(0))

    def rays(self, points: Array, size: tuple[int, int]) -> Array:
        """(points, 3) with z = 1, for positions in an image of `size`, scaled or not."""
        # A calibration puts a pixel's centre at a whole number, and a box puts its corner there.
        pixels = (points * np.divide(self.size, size) - 0.5).reshape(-1, 1, 2)
        if self.model in _FISHEYE_MODELS:
            flat = cv2.fisheye.undistortPoints(pixels, self.matrix, self.distortion)
            return np.c_[flat.reshape(-1, 2), np.ones(len(points))]
        aim, nothing = pixels, np.zeros(3)
        distortion = self.distortion if self.distortion.size else np.zeros(4)
        # OpenCV stops after five steps, which leaves pixels of error in a wide lens's corners.
        for _ in range(_REFINEMENTS if distortion.any() else 1):
            flat = cv2.undistortPoints(aim, self.matrix, distortion)
            rays = np.c_[flat.reshape(-1, 2), np.ones(len(points))]
            aim = (
                aim + pixels - cv2.projectPoints(rays, nothing, nothing, self.matrix, distortion)[0]
            )
        return rays
