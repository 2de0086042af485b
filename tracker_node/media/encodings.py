"""Decoding the pixels of a sensor_msgs/Image, without ROS."""

import re
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, Protocol

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError
from tracker_node.media.depth import decode_depth
from tracker_node.tracking.runtime.frames import size_fault
from tracker_node.tracking.runtime.image_files import decode_file

_CHANNELS = {"mono": 1, "bgr": 3, "rgb": 3, "bgra": 4, "rgba": 4}
# OpenCV names a mosaic after its second row.
_TO_BGR = {
    "rgb": cv2.COLOR_RGB2BGR,
    "bgra": cv2.COLOR_BGRA2BGR,
    "rgba": cv2.COLOR_RGBA2BGR,
    "bayer_rggb": cv2.COLOR_BayerBG2BGR,
    "bayer_bggr": cv2.COLOR_BayerRG2BGR,
    "bayer_gbrg": cv2.COLOR_BayerGR2BGR,
    "bayer_grbg": cv2.COLOR_BayerGB2BGR,
}
_PACKED_YUV = {
    "yuv422": cv2.COLOR_YUV2BGR_UYVY,
    "uyvy": cv2.COLOR_YUV2BGR_UYVY,
    "yuv422_yuy2": cv2.COLOR_YUV2BGR_YUY2,
    "yuyv": cv2.COLOR_YUV2BGR_YUY2,
}
_PLANAR_YUV = {"nv12": cv2.COLOR_YUV2BGR_NV12, "nv21": cv2.COLOR_YUV2BGR_NV21}
# BT.601 with the range of video, as OpenCV takes the other YUV layouts to be.
_YUV_GAINS = np.array([[1.164, 2.018, 0], [1.164, -0.391, -0.813], [1.164, 0, 1.596]])
_FROM_YUV = np.c_[_YUV_GAINS, -_YUV_GAINS @ (16, 128, 128)]
_KINDS = {"U": "u", "S": "i", "F": "f"}

Note = Callable[[str], None]


class ImageMessage(Protocol):
    height: int
    width: int
    encoding: str
    is_bigendian: int
    step: int
    data: Any


def decode_still(message: Any, note: Note = lambda _: None) -> tuple[str, Array]:
    """The stated encoding and the pixels of an Image or a CompressedImage."""
    if hasattr(message, "format"):
        return message.format, decode_compressed(message.data, message.format)
    return message.encoding, decode_image(message, note)


def decode_image(message: ImageMessage, note: Note = lambda _: None) -> Array:
    """BGR, BGRA or grey, at the message's own depth. A malformed message raises `InputError`.

    `note` is told of a fault that could be mended.
    """
    encoding, height = message.encoding, message.height
    if not height or not message.width:
        raise InputError(f"the image is {message.width}x{height}")
    if fault := size_fault(message.width, height):
        raise InputError(fault)
    if named := re.fullmatch(r"(mono|bgra?|rgba?|bayer_(?:rggb|bggr|gbrg|grbg))(8|16)", encoding):
        layout, bits = named.groups()
        pixels = _pixels(message, f"u{int(bits) // 8}", _CHANNELS.get(layout, 1), height, note)
        return _converted(pixels, _TO_BGR[layout]) if layout in _TO_BGR else pixels
    if plain := re.fullmatch(r"(8[US]|16[US]|32[SF]|64F)C([134]?)", encoding):
        depth, channels = plain.groups()
        return _pixels(
            message, f"{_KINDS[depth[-1]]}{int(depth[:-1]) // 8}", int(channels or 1), height, note
        )
    if encoding in _PACKED_YUV and message.width % 2 == 0:
        return cv2.cvtColor(_pixels(message, "u1", 2, height, note), _PACKED_YUV[encoding])
    if encoding in _PLANAR_YUV and message.width % 2 == height % 2 == 0:
        return cv2.cvtColor(_pixels(message, "u1", 1, height * 3 // 2, note), _PLANAR_YUV[encoding])
    if encoding in _PACKED_YUV or encoding in _PLANAR_YUV:
        raise InputError(f"{encoding} needs even sides, but the image is {message.width}x{height}")
    return _nv24(message, note) if encoding == "nv24" else _by_cv_bridge(message)


def _converted(pixels: Array, code: int) -> Array:
    try:
        return cv2.cvtColor(pixels, code)
    except cv2.error:
        raise InputError(
            f"{pixels.dtype} pixels of shape {pixels.shape} fit no such encoding"
        ) from None


def _nv24(message: ImageMessage, note: Note) -> Array:
    """A plane of luma, then one of Cb and Cr pairs whose rows are twice as long."""
    height, width = message.height, message.width
    step = _step(message, width, 3 * height, note)
    luma = _pixels(message, "u1", 1, 3 * height, note)[:height]
    pairs = np.frombuffer(message.data, np.uint8)[height * step : 3 * height * step]
    return cv2.transform(np.dstack([luma, pairs.reshape(height, step, 2)[:, :width]]), _FROM_YUV)


def _by_cv_bridge(message: ImageMessage) -> Array:
    refusal = InputError(f"the encoding '{message.encoding}' is not supported")
    if not find_spec("cv_bridge"):
        raise refusal
    try:
        from cv_bridge import CvBridge

        return CvBridge().imgmsg_to_cv2(message, "bgr8")
    except Exception:  # it does not know the encoding either, or was built for another numpy
        raise refusal from None


def _pixels(message: ImageMessage, kind: str, channels: int, rows: int, note: Note) -> Array:
    dtype = np.dtype((">" if message.is_bigendian else "<") + kind)
    used, data = message.width * channels * dtype.itemsize, np.frombuffer(message.data, np.uint8)
    step = _step(message, used, rows, note)
    packed = np.ascontiguousarray(data[: rows * step].reshape(rows, step)[:, :used])
    pixels = packed.view(dtype).astype(kind, copy=False)
    return pixels if channels == 1 else pixels.reshape(rows, message.width, channels)


def _step(message: ImageMessage, used: int, rows: int, note: Note) -> int:
    """The bytes from row to row. A wrong `step` gives way to the data, if that is a whole frame."""
    size, stated = memoryview(message.data).nbytes, message.step
    if used <= stated <= size // rows:
        return stated
    step, rest = divmod(size, rows)
    if not rest and (step == used or stated < used < step < 2 * used):
        note(f"The images' step is {stated}, but their rows have {step} bytes: going by the data")
        return step
    if stated < used:
        raise InputError(f"step is {stated}, but a {message.encoding} row takes {used} bytes")
    raise InputError(f"data has {size} bytes, but the image takes {rows * stated}")


def decode_compressed(data: Any, stated_format: str) -> Array:
    """A CompressedImage, whose format is `ORIGINAL; CODEC compressed [PIXELS]` or a bare codec."""
    if "compressedDepth" in stated_format:
        return decode_depth(data, stated_format)
    original, _, codec = (part.strip() for part in stated_format.partition(";"))
    try:
        image = decode_file(data, cv2.IMREAD_UNCHANGED)
    except ValueError as error:
        raise InputError(f"{error} ('{stated_format}')") from None
    if (
        image.ndim == 2
        and (mosaic := original.rstrip("0123456789")).startswith("bayer_")
        and mosaic in _TO_BGR
    ):
        return _converted(image, _TO_BGR[mosaic])
    swapped = image.ndim == 3 and codec.split("compressed")[-1].strip().startswith("rgb")
    return _converted(image, cv2.COLOR_RGB2BGR) if swapped else image
