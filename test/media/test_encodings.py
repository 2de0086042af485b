from dataclasses import dataclass

import cv2
import numpy as np
import pytest

from tracker_node.media.clip import InputError
from tracker_node.media.encodings import decode_compressed, decode_image

BGR = np.full((6, 8, 3), (40, 120, 200), np.uint8)


@dataclass
class Fields:
    encoding: str
    data: bytes
    step: int
    height: int = 6
    width: int = 8
    is_bigendian: int = 0


def padded(encoding, pixels, **fields):
    rows = [row.tobytes() + b"\xff" * 3 for row in pixels]
    return Fields(encoding, b"".join(rows), len(rows[0]), **fields)


def mosaic(pattern):
    tile = np.array([BGR[0, 0, "bgr".index(letter)] for letter in pattern]).reshape(2, 2)
    return np.tile(tile, (3, 4))


@pytest.mark.parametrize(
    ("encoding", "pixels"),
    [
        ("bgr8", BGR),
        ("8UC3", BGR),
        ("rgb8", BGR[..., ::-1]),
        ("rgba8", cv2.cvtColor(BGR, cv2.COLOR_BGR2RGBA)),
        ("uyvy", cv2.cvtColor(BGR, cv2.COLOR_BGR2YUV_UYVY)),
        ("yuv422_yuy2", cv2.cvtColor(BGR, cv2.COLOR_BGR2YUV_YUY2)),
        *[(f"bayer_{pattern}8", mosaic(pattern)) for pattern in ("rggb", "bggr", "gbrg", "grbg")],
    ],
)
def test_padded_colour_images_decode_to_bgr(encoding, pixels):
    np.testing.assert_allclose(decode_image(padded(encoding, pixels)).astype(int), BGR, atol=2)


def test_big_endian_values_keep_their_depth():
    values = np.arange(7000, 7048).reshape(6, 8)
    image = decode_image(padded("mono16", values.astype(">u2"), is_bigendian=1))
    np.testing.assert_array_equal(image, values)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (Fields("bgr8", bytes(140), 8), "step is 8"),
        (Fields("bgr8", bytes(100), 24), "data has 100 bytes"),
        (Fields("mono8", b"", 0, 0, 0), "0x0"),
        (Fields("h264", bytes(144), 24), "'h264'"),
        (Fields("yuyv", bytes(144), 24, width=7), "even sides"),
    ],
)
def test_a_malformed_image_is_refused_with_its_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        decode_image(fields)


@pytest.mark.parametrize(
    ("stated", "pixels"),
    [
        ("png", BGR),
        ("rgb8; png compressed bgr8", BGR),
        ("rgb8; png compressed rgb8", BGR[..., ::-1]),
        ("bayer_grbg8; png compressed ", mosaic("grbg")),
    ],
)
def test_compressed_images_decode_to_bgr(stated, pixels):
    np.testing.assert_array_equal(decode_compressed(cv2.imencode(".png", pixels)[1], stated), BGR)


def test_a_broken_compressed_image_is_refused():
    with pytest.raises(InputError, match="no readable image"):
        decode_compressed(b"\xff\xd8 not a picture", "jpeg")
