"""The region of interest."""

import logging
from pathlib import Path

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.tracking.runtime.image_files import decode_file

_log = logging.getLogger("tracker_node")
_last_read: dict[str, Array] = {}


def read_roi(name: str, shape: tuple[int, int]) -> Array:
    """An image file as a mask of `shape`, set where the image is light.

    Each reset reads it again, and a running robot must not stop because the file has gone.
    """
    try:
        _last_read[name] = _read(name)
    except ValueError as error:
        if name not in _last_read:
            raise
        _log.warning("Keeping the roi_mask that %s held before: %s", name, error)
    return cv2.resize(_last_read[name], shape[::-1], interpolation=cv2.INTER_NEAREST)


def _read(name: str) -> Array:
    try:
        image = decode_file(Path(name).expanduser().read_bytes(), cv2.IMREAD_GRAYSCALE)
    except OSError as error:
        raise ValueError(f"it cannot be read ({error.strerror})") from None
    if not image.any():
        raise ValueError("it is all black, so nothing would be tracked")
    # Against its own brightest value, so that masks of 0 and 1 work too.
    return (image > image.max() / 2).astype(np.uint8)
