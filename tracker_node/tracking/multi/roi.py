"""The region of interest."""

from pathlib import Path

import cv2
import numpy as np

from tracker_node.kernels import Array


def read_roi(name: str, shape: tuple[int, int]) -> Array:
    """An image file as a mask of `shape`, set where the image is light."""
    try:
        data = np.fromfile(Path(name).expanduser(), np.uint8)
    except OSError as error:
        raise ValueError(f"it cannot be read ({error.strerror})") from None
    image = cv2.imdecode(data, cv2.IMREAD_GRAYSCALE) if data.size else None
    if image is None:
        raise ValueError("it is not an image")
    if not image.any():
        raise ValueError("it is all black, so nothing would be tracked")
    # Against its own brightest value, so that masks of 0 and 1 work too.
    light = (image > image.max() / 2).astype(np.uint8)
    return cv2.resize(light, shape[::-1], interpolation=cv2.INTER_NEAREST)
