"""Decoding JPEG, PNG and the like."""

import struct
from typing import Any

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError
from tracker_node.tracking.runtime.frames import size_fault

_JPEG, _PNG = b"\xff\xd8", b"\x89PNG\r\n\x1a\n"
_FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_SCAN_MARKER, _END = 0xDA, b"\xff\xd9"


def decode_file(content: Any, flags: int) -> Array:
    """A file that is cut short, or whose header promises too large an image, is not decoded."""
    data = bytes(content)
    try:
        if data.startswith(_JPEG):
            _check_jpeg(data)
        elif data.startswith(_PNG):
            _check_size(*struct.unpack_from(">II", data, 16))
        image = cv2.imdecode(np.frombuffer(data, np.uint8), flags) if data else None
    except (struct.error, cv2.error):
        image = None
    if image is None:
        raise InputError(f"its {len(data)} bytes are no readable image")
    return image


def _check_jpeg(data: bytes) -> None:
    at = len(_JPEG)
    while (at := data.find(b"\xff", at)) >= 0:
        marker, length = struct.unpack_from(">BH", data, at + 1)
        if marker in _FRAME_MARKERS:
            _check_size(*struct.unpack_from(">HH", data, at + 5)[::-1])
        elif marker == _SCAN_MARKER:
            # The decoder would fill what is missing with grey, and that would look like motion.
            if data.rfind(_END) < at:
                raise InputError(f"its JPEG is cut short after {len(data)} bytes")
            return
        at += 1 if marker == 0xFF else 2 + length


def _check_size(width: int, height: int) -> None:
    if fault := size_fault(width, height):
        raise InputError(fault)
