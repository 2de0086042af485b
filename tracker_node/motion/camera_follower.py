"""The camera's motion from each frame to the next, for a followed target."""

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.motion import registration

_SIDE = 200  # of the coarse image
_CORNERS = 40
_LEAST_AGREEMENT = 0.7  # with less, parallax makes the estimate worse than none


class CameraFollower:
    def __init__(self, image: Array) -> None:
        self._factor = max(min(round(max(image.shape) / _SIDE), min(image.shape[:2]) // 16), 1)
        self._previous, self._move = self._coarse(image), np.eye(3)

    def move(self, image: Array, target: Array) -> Array | None:
        """The homography on pixels since the frame before, leaving the `target` box out."""
        before, self._previous = self._previous, self._coarse(image)
        points = registration.outside(
            registration.spread_corners(before, _CORNERS), target[None] / self._factor
        )
        fit = registration.register(before, self._previous, points, self._move, _LEAST_AGREEMENT)
        if fit is None:
            self._move = np.eye(3)
            return None
        self._move = fit.homography
        return registration.rescaled(fit.homography, self._factor, self._factor / 2)

    def _coarse(self, image: Array) -> Array:
        grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if image.shape[2] == 3 else image[..., 0]
        height, width = (side // self._factor for side in grey.shape)
        whole = grey[: height * self._factor, : width * self._factor]
        return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)
