"""Decoding the pixels of a sensor_msgs/Image, without ROS."""

import re
from typing import Any, Protocol

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError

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
_KINDS = {"U": "u", "S": "i", "F": "f"}


class ImageMessage(Protocol):
    height: int
    width: int
    encoding: str
    is_bigendian: int
    step: int
    data: Any


def decode_image(message: ImageMessage) -> Array:
    """BGR, BGRA or grey, at the message's own depth. A malformed message raises `InputError`."""
    encoding, height = message.encoding, message.height
    if not height or not message.width:
        raise InputError(f"the image is {message.width}x{height}")
    if named := re.fullmatch(r"(mono|bgra?|rgba?|bayer_(?:rggb|bggr|gbrg|grbg))(8|16)", encoding):
        layout, bits = named.groups()
        pixels = _pixels(message, f"u{int(bits) // 8}", _CHANNELS.get(layout, 1), height)
        return cv2.cvtColor(pixels, _TO_BGR[layout]) if layout in _TO_BGR else pixels
    if plain := re.fullmatch(r"(8[US]|16[US]|32[SF]|64F)C([134]?)", encoding):
        depth, channels = plain.groups()
        return _pixels(
            message, f"{_KINDS[depth[-1]]}{int(depth[:-1]) // 8}", int(channels or 1), height
        )
    if encoding in _PACKED_YUV and message.width % 2 == 0:
        return cv2.cvtColor(_pixels(message, "u1", 2, height), _PACKED_YUV[encoding])
    if encoding in _PLANAR_YUV and message.width % 2 == height % 2 == 0:
        return cv2.cvtColor(_pixels(message, "u1", 1, height * 3 // 2), _PLANAR_YUV[encoding])
    if encoding in _PACKED_YUV or encoding in _PLANAR_YUV:
        raise InputError(f"{encoding} needs even sides, but the image is {message.width}x{height}")
    raise InputError(f"the encoding '{encoding}' is not supported")


def _pixels(message: ImageMessage, kind: str, channels: int, rows: int) -> Array:
    dtype = np.dtype((">" if message.is_bigendian else "<") + kind)
    used, data = message.width * channels * dtype.itemsize, np.frombuffer(message.data, np.uint8)
    if message.step < used:
        raise InputError(f"step is {message.step}, but a {message.encoding} row takes {used} bytes")
    if data.size < rows * message.step:
        raise InputError(f"data has {data.size} bytes, but the image takes {rows * message.step}")
    packed = np.ascontiguousarray(data[: rows * message.step].reshape(rows, message.step)[:, :used])
    pixels = packed.view(dtype).astype(kind, copy=False)
    return pixels if channels == 1 else pixels.reshape(rows, message.width, channels)


def decode_compressed(data: Any, stated_format: str) -> Array:
    """A CompressedImage, whose format is `ORIGINAL; CODEC compressed [PIXELS]` or a bare codec."""
    if "compressedDepth" in stated_format:
        raise InputError("compressedDepth is another transport, and not supported")
    original, _, codec = (part.strip() for part in stated_format.partition(";"))
    encoded = np.frombuffer(data, np.uint8)
    image = cv2.imdecode(encoded, cv2.IMREAD_UNCHANGED) if encoded.size else None
    if image is None:
        raise InputError(f"its {encoded.size} bytes are no readable image ('{stated_format}')")
    if (
        image.ndim == 2
        and (mosaic := original.rstrip("0123456789")).startswith("bayer_")
        and mosaic in _TO_BGR
    ):
        return cv2.cvtColor(image, _TO_BGR[mosaic])
    swapped = image.ndim == 3 and codec.split("compressed")[-1].strip().startswith("rgb")
    return cv2.cvtColor(image, cv2.COLOR_RGB2BGR) if swapped else image
