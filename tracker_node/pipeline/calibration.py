"""The camera's calibration, from camera_info."""

import math
from typing import Any

import numpy as np

from tracker_node.pipeline.intake import Warn
from tracker_node.world.camera import Camera

_ASPECT_TOLERANCE = 0.02


class Calibration:
    def __init__(self, rectified: bool, warn: Warn) -> None:
        self._rectified, self._warn = rectified, warn
        self._camera: Camera | None = None  # which may not be for these images
        self._facts: object = None
        self._described_size = 0, 0  # of the images, by camera_info
        self.fault = "no usable camera_info has arrived"  # why there is no camera

    def take(self, info: Any) -> None:
        # ROS 1 spells these in capitals.
        k, d, p = (getattr(info, name if hasattr(info, name) else name.upper()) for name in "kdp")
        matrix, distortion, model = np.reshape(k, (3, 3)), np.array(d), info.distortion_model
        if self._rectified:
            matrix, distortion, model = np.reshape(p, (3, 4))[:, :3], np.zeros(0), ""
        size, roi = (info.width, info.height), info.roi
        window = (roi.x_offset, roi.y_offset, roi.width, roi.height)
        window = window if roi.width and roi.height else (0, 0, *size)
        self._described_size = (
            window[2] // (info.binning_x or 1),
            window[3] // (info.binning_y or 1),
        )
        facts = matrix.tolist(), size, distortion.tolist(), model, window
        if self._camera and facts == self._facts:  # it comes with every image
            return
        try:
            self._camera, self._facts = (
                Camera(matrix.copy(), size, distortion, model, window),
                facts,
            )
        except ValueError as error:
            self._camera = None
            self._refuse(str(error))

    def camera_for(self, size: tuple[int, int]) -> Camera | None:
        width, height = self._described_size
        if not self._camera or have_one_aspect(size, self._described_size):
            return self._camera
        self._refuse(
            f"camera_info is for {width}x{height}, and the images are {size[0]}x{size[1]}, so "
            "they are stretched or cropped. Publish one for the images as they are"
        )
        return None

    def _refuse(self, cause: str) -> None:
        self.fault = f"camera_info cannot be used: {cause}"
        self._warn("camera_info", f"Cannot use camera_info: {cause}")


def have_one_aspect(size: tuple[int, int], other: tuple[int, int]) -> bool:
    return math.isclose(other[0] * size[1], other[1] * size[0], rel_tol=_ASPECT_TOLERANCE)
