"""image_transport's compressedDepth: a header, and then a 16-bit image as PNG or RVL."""

import struct
from typing import Any

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError
from tracker_node.tracking.runtime.frames import size_fault
from tracker_node.tracking.runtime.image_files import decode_file

_HEADER = struct.Struct("<iff")  # a format, and the gain and offset of inverse depth
_RVL_SIZE = struct.Struct("<II")


def decode_depth(content: Any, stated_format: str) -> Array:
    """Millimetres as 16 bits, or else metres as floats with NaN where there is no reading."""
    data = bytes(content)
    if len(data) <= _HEADER.size + _RVL_SIZE.size:
        raise InputError(f"its {len(data)} bytes are no readable image")
    _, gain, offset = _HEADER.unpack_from(data)
    body = data[_HEADER.size :]
    try:
        values = _rvl(body) if "rvl" in stated_format else decode_file(body, cv2.IMREAD_UNCHANGED)
    except ValueError as error:
        raise InputError(str(error)) from None
    if not stated_format.startswith("32"):
        return values
    with np.errstate(all="ignore"):
        return np.where(values > 0, gain / (values - offset), np.nan).astype(np.float32)


def _rvl(data: bytes) -> Array:
    """Runs of zeros take turns with runs of differences from the last value that was not zero."""
    width, height = _RVL_SIZE.unpack_from(data)
    if fault := size_fault(width, height):
        raise InputError(fault)
    numbers = _variable_length_numbers(data[_RVL_SIZE.size :])
    present, is_value = np.zeros(width * height, bool), np.zeros(len(numbers), bool)
    pixel = index = 0
    while pixel < len(present) and index + 1 < len(numbers):
        zeros, count = numbers[index : index + 2].tolist()
        pixel, index = pixel + zeros + count, index + 2 + count
        present[pixel - count : pixel] = is_value[index - count : index] = True
    if pixel != len(present) or index > len(numbers):
        raise InputError(f"its RVL data does not fill {width}x{height} pixels")
    zigzag, image = numbers[is_value], np.zeros(len(present), np.uint16)
    image[present] = np.cumsum((zigzag >> 1) ^ -(zigzag & 1))
    return image.reshape(height, width)


def _variable_length_numbers(data: bytes) -> Array:
    """Each nibble has three bits of a number, the lowest first, and one that says more follow."""
    octets = np.frombuffer(data, "<u4", len(data) // 4).astype(">u4").view(np.uint8)
    nibbles = np.stack([octets >> 4, octets & 15], axis=1).ravel()
    ends = np.flatnonzero(nibbles < 8)
    lengths = np.diff(ends, prepend=-1)
    numbers = nibbles[ends].astype(np.int64)
    longer = np.flatnonzero(lengths > 1)
    for back in range(1, 11):  # enough for 32 bits
        numbers[longer] = numbers[longer] << 3 | nibbles[ends[longer] - back] & 7
        longer = longer[lengths[longer] > back + 1]
    return numbers
