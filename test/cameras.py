"""A BGR frame as each kind of camera would send it."""

from types import SimpleNamespace

import cv2
import numpy as np

_ORDERS = {"bgr": [0, 1, 2], "rgb": [2, 1, 0], "bgra": [0, 1, 2, 0], "rgba": [2, 1, 0, 0]}
PATTERNS = "rggb", "bggr", "gbrg", "grbg"
COLOUR = [
    *(f"{layout}{bits}" for layout in _ORDERS for bits in (8, 16)),
    *(f"bayer_{pattern}{bits}" for pattern in PATTERNS for bits in (8, 16)),
    *("yuv422", "uyvy", "yuv422_yuy2", "yuyv", "nv12", "nv21", "nv24", "8UC3", "8UC4", "32FC3"),
]
GREY = ["mono8", "mono16", "8UC1", "16UC1", "16SC1", "32SC1", "32FC1", "64FC1"]


def mosaic(image, pattern):
    tile = np.array(["bgr".index(letter) for letter in pattern]).reshape(2, 2)
    rows, columns = np.indices(image.shape[:2])
    return image[rows, columns, tile[rows % 2, columns % 2]]


def pixels(image, encoding):
    """The array whose rows are the message's."""
    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    layout = encoding.removesuffix("8").removesuffix("16")
    if layout in (*_ORDERS, "mono") or layout.startswith("bayer"):
        plain = mosaic(image, layout[6:]) if "bayer" in layout else grey
        plain = image[..., _ORDERS[layout]] if layout in _ORDERS else plain
        return plain.astype(np.uint16) * 257 if encoding.endswith("16") else plain
    if encoding.startswith("nv"):
        return _planar(image, encoding)
    return {
        "yuv422": lambda: cv2.cvtColor(image, cv2.COLOR_BGR2YUV_UYVY),
        "uyvy": lambda: cv2.cvtColor(image, cv2.COLOR_BGR2YUV_UYVY),
        "yuv422_yuy2": lambda: cv2.cvtColor(image, cv2.COLOR_BGR2YUV_YUY2),
        "yuyv": lambda: cv2.cvtColor(image, cv2.COLOR_BGR2YUV_YUY2),
        "8UC1": lambda: grey,
        "8UC3": lambda: image,
        "8UC4": lambda: image[..., _ORDERS["bgra"]],
        "16UC1": lambda: (7000 + grey * (400 / 255)).astype(np.uint16),  # as a thermal camera's
        "16SC1": lambda: grey.astype(np.int16) * 9 - 1500,
        "32SC1": lambda: grey.astype(np.int32) * 70_000,
        "32FC1": lambda: _with_holes(grey.astype(np.float32) / 40),
        "32FC3": lambda: _with_holes(image.astype(np.float32) / 255),
        "64FC1": lambda: _with_holes(grey - 273.0),
    }[encoding]()


def _with_holes(values):
    """A dead strip, and other pixels that have no reading in this frame alone."""
    draw = np.random.default_rng(int(np.abs(values).sum())).random(values.shape[:2])
    values[draw < 0.03], values[draw > 0.995], values[:6] = np.nan, np.inf, np.nan
    return values


def _planar(image, encoding):
    height, width = image.shape[:2]
    doubled = image.repeat(2, 0).repeat(2, 1)
    luma = cv2.cvtColor(image, cv2.COLOR_BGR2YUV_I420)[:height]
    source = doubled if encoding == "nv24" else image
    u, v = cv2.cvtColor(source, cv2.COLOR_BGR2YUV_I420)[len(source) :].reshape(2, -1)
    pairs = np.stack([v, u] if encoding == "nv21" else [u, v], axis=1)
    return np.vstack([luma, pairs.reshape(-1, width)])


def header(stamp):
    seconds, nanoseconds = divmod(round(stamp * 1e9), 10**9)
    return SimpleNamespace(stamp=SimpleNamespace(sec=seconds, nanosec=nanoseconds), frame_id="lens")


def raw(image, encoding, stamp=1.0, padding=0, big_endian=False):
    values = np.ascontiguousarray(pixels(image, encoding))
    values = values.astype(values.dtype.newbyteorder(">" if big_endian else "<"))
    rows = [each.tobytes() for each in values]
    step, height = len(rows[0]) + padding, len(image)
    if encoding == "nv24":  # its rows of Cb and Cr are twice as long
        rows[height:] = [a + b for a, b in zip(rows[height::2], rows[height + 1 :: 2], strict=True)]
    data = b"".join(each + b"\xff" * (padding * len(each) // len(rows[0])) for each in rows)
    sizes = {"height": height, "width": image.shape[1], "step": step}
    return SimpleNamespace(
        header=header(stamp), encoding=encoding, is_bigendian=big_endian, data=data, **sizes
    )


def compressed(image, stated, stamp=1.0):
    original = stated.partition(";")[0]
    kept = pixels(image, original) if original.startswith(("bayer", "mono", "16UC")) else image
    data = cv2.imencode(".png" if "png" in stated else ".jpg", kept)[1].tobytes()
    return SimpleNamespace(header=header(stamp), format=stated, data=data)
