"""Decoding JPEG, PNG and the like."""

import io
import struct
from typing import Any

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.tracking.runtime.frames import size_fault

_JPEG = b"\xff\xd8"
_SCAN_MARKER, _END = 0xDA, b"\xff\xd9"


def decode_file(content: Any, flags: int) -> Array:
    """A file that is cut short, or whose header promises too large an image, is a `ValueError`."""
    import imagesize  # it brings urllib, which a raw camera is spared

    data = bytes(content)
    width, height = imagesize.get(io.BytesIO(data), exif_rotation=False)
    if fault := size_fault(width, height):
        raise ValueError(fault)
    try:
        if data.startswith(_JPEG):
            _check_whole(data)
        image = cv2.imdecode(np.frombuffer(data, np.uint8), flags) if width > 0 else None
    except (struct.error, cv2.error):
        image = None
    if image is None:
        raise ValueError(f"its {len(data)} bytes are no readable image")
    return image


def _check_whole(jpeg: bytes) -> None:
    """The decoder would fill what is missing with grey, and that would look like motion."""
    at = len(_JPEG)
    while (at := jpeg.find(b"\xff", at)) >= 0:
        marker, length = struct.unpack_from(">BH", jpeg, at + 1)
        if marker == _SCAN_MARKER:
            if jpeg.rfind(_END) < at:
                raise ValueError(f"its JPEG is cut short after {len(jpeg)} bytes")
            return
        at += 1 if marker == 0xFF else 2 + length
