"""A calibrated camera. Rays are in its optical frame: x right, y down, z forward."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from tracker_node.kernels import Array

_PINHOLE_MODELS = ("plumb_bob", "rational_polynomial", "")
_FISHEYE_MODELS = ("equidistant", "fisheye")
_REFINEMENTS = 6
_WIDEST_PINHOLE, _WIDEST_FISHEYE = 171.0, 360.0  # degrees
_MOST_STRETCH = 3.0  # of one focal length over the other
_OFF_CENTRE = 0.2  # the share of a side by which the principal point is off the middle
_ROUND_TRIP = 0.01  # the share of the width by which a point may miss itself through the lens
_INNER_POINTS = np.array([(0.3, 0.3), (0.7, 0.3), (0.7, 0.7), (0.3, 0.7)])


@dataclass(frozen=True)
class Camera:
    """A calibration that no lens can have is a `ValueError` that says why."""

    matrix: Array
    size: tuple[int, int]  # the width and height that it was calibrated at
    distortion: Array
    model: str = ""
    window: tuple[int, int, int, int] | None = None  # the x, y, width and height of a crop

    def __post_init__(self) -> None:
        finite = np.isfinite(self.matrix).all() and np.isfinite(self.distortion).all()
        if not finite or min(self.matrix[0, 0], self.matrix[1, 1], *self.size) <= 0:
            raise ValueError("it has no focal length or no size: the camera is not calibrated")
        if self.model not in _PINHOLE_MODELS + _FISHEYE_MODELS:
            raise ValueError(f"its distortion model '{self.model}' is not known")
        counts = (4,) if self.model in _FISHEYE_MODELS else (0, 4, 5, 8, 12, 14)
        if self.distortion.size not in counts:
            raise ValueError(f"{self.distortion.size} coefficients do not fit model '{self.model}'")
        self._check_focal_lengths()
        self._check_centre()
        if not self.fits(self.rays(_INNER_POINTS, (1, 1)), _INNER_POINTS, (1, 1)):
            raise ValueError("its distortion cannot be undone, even in the middle of the image")

    @classmethod
    def ideal(cls, size: tuple[int, int], degrees: float) -> "Camera":
        """A pinhole with this horizontal field of view."""
        focal = size[0] / 2 / math.tan(math.radians(degrees) / 2)
        x, y = (size[0] - 1) / 2, (size[1] - 1) / 2
        return cls(np.array([[focal, 0, x], [0, focal, y], [0, 0, 1]]), size, np.zeros(0))

    def rays(self, points: Array, size: tuple[int, int]) -> Array:
        """(points, 3) with z = 1, for positions in an image of `size`, scaled or not."""
        aim = pixels = self._pixels(points, size)
        if self.model in _FISHEYE_MODELS:
            flat = cv2.fisheye.undistortPoints(pixels, self.matrix, self.distortion)
            return np.c_[flat.reshape(-1, 2), np.ones(len(points))]
        # OpenCV stops after five steps, which leaves pixels of error in a wide lens's corners.
        for _ in range(_REFINEMENTS if self.distortion.any() else 1):
            flat = cv2.undistortPoints(aim, self.matrix, self._coefficients)
            rays = np.c_[flat.reshape(-1, 2), np.ones(len(points))]
            aim = aim + pixels - self._project(rays)
        return rays

    def project(self, points: Array, size: tuple[int, int]) -> Array:
        """The positions in an image of `size` of (points, 3) in front of the camera."""
        x, y, *sides = self.window or (0, 0, *self.size)
        pixels = self._project(points / points[:, 2:])[:, 0] - (x - 0.5, y - 0.5)
        return np.asarray(pixels * np.divide(size, sides))

    def fits(self, rays: Array, points: Array, size: tuple[int, int]) -> bool:
        """Whether `rays` lead back to their `points`. Far out, a lens's model may hold no more."""
        misses = np.abs(self._project(rays) - self._pixels(points, size))
        return bool((misses < _ROUND_TRIP * self.size[0]).all())

    @property
    def _coefficients(self) -> Array:
        return self.distortion if self.distortion.size else np.zeros(4)

    def _pixels(self, points: Array, size: tuple[int, int]) -> Array:
        # A calibration puts a pixel's centre at a whole number, and a box puts its corner there.
        x, y, *sides = self.window or (0, 0, *self.size)
        return np.asarray(points * np.divide(sides, size) + (x - 0.5, y - 0.5)).reshape(-1, 1, 2)

    def _project(self, rays: Array) -> Array:
        project = cv2.fisheye.projectPoints if self.model in _FISHEYE_MODELS else cv2.projectPoints
        nothing = np.zeros(3)
        return project(rays[:, None], nothing, nothing, self.matrix, self._coefficients)[0]

    def _check_focal_lengths(self) -> None:
        across, down = self.matrix[0, 0], self.matrix[1, 1]
        half = self.size[0] / 2 / across
        is_fisheye = self.model in _FISHEYE_MODELS
        view = math.degrees(2 * (half if is_fisheye else math.atan(half)))
        if view > (_WIDEST_FISHEYE if is_fisheye else _WIDEST_PINHOLE):
            raise ValueError(
                f"a focal length of {across:g} gives a view {view:.0f} degrees wide. It must be in "
                "pixels, not in millimetres or shares of the image"
            )
        if max(across / down, down / across) > _MOST_STRETCH:
            raise ValueError(f"its focal lengths, {across:g} and {down:g}, are not one lens's")

    def _check_centre(self) -> None:
        """One side of an image may have been cut off, but both at once is a mistake."""
        x, y = centre = self.matrix[:2, 2]
        offsets = np.abs(centre / self.size - 0.5)
        if offsets.min() > _OFF_CENTRE or offsets.max() > 1:
            raise ValueError(
                f"its principal point, ({x:g}, {y:g}), is far from the middle of its "
                f"{self.size[0]}x{self.size[1]} image. It may be for another size"
            )
