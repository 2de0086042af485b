"""Laying a sprite over a picture."""

from typing import NamedTuple

import cv2
import numpy as np

from fitting.shots import project
from tracker_node.kernels import Array


class Stamp(NamedTuple):
    """A sprite on a picture: the place, and its colours and opacity from 0 to 1 there."""

    place: tuple[slice, slice]
    colours: Array
    opacity: Array

    def paint(self, image: Array, strength: float = 1.0) -> None:
        share = strength * self.opacity
        image[self.place] = cv2.blendLinear(self.colours, image[self.place], share, 1 - share)

    def light(self, image: Array, gains: Array, softness: float) -> None:
        """As a shadow or a lamp's beam, which leaves `gains` of each colour."""
        share = cv2.GaussianBlur(self.opacity, (0, 0), softness)[..., None]
        image[self.place] = np.minimum(image[self.place] * (1 + share * (gains - 1)), 255)

    def box(self) -> Array | None:
        x, y, width, height = cv2.boundingRect((self.opacity > 0.4).view(np.uint8))
        left, top = self.place[1].start + x, self.place[0].start + y
        return np.array([left, top, left + width, top + height], float) if width else None


def stamp(frame: Array, homography: Array, shape: tuple[int, ...], margin: int = 1) -> Stamp | None:
    """None if it misses a picture of that `shape`."""
    height, width = frame.shape[:2]
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height)]) - 0.5
    if (corners @ homography[2, :2] + homography[2, 2]).min() <= 0.05:  # behind the camera
        return None
    outline = project(homography, corners)
    left, top = np.clip(np.floor(outline.min(axis=0)) - margin, 0, shape[1::-1]).astype(int)
    right, bottom = np.clip(np.ceil(outline.max(axis=0)) + margin, 0, shape[1::-1]).astype(int)
    if left >= right or top >= bottom:
        return None
    shifted, size = (
        homography - np.outer((left, top, 0), homography[2]),
        (right - left, bottom - top),
    )
    colours = cv2.warpPerspective(
        frame[..., :3].copy(), shifted, size, borderMode=cv2.BORDER_REPLICATE
    )
    opacity = cv2.warpPerspective(frame[..., 3].copy(), shifted, size)
    return Stamp((slice(top, bottom), slice(left, right)), colours, opacity * np.float32(1 / 255))
