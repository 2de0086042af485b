"""compressedDepth, against encoders that follow image_transport's."""

import itertools
import struct

import cv2
import numpy as np
import pytest

from tracker_node.media.clip import InputError
from tracker_node.media.encodings import decode_compressed

RANDOM = np.random.default_rng(0)
MILLIMETRES = RANDOM.integers(1, 32000, (18, 25), np.uint16) * (RANDOM.random((18, 25)) > 0.3)


def nibbles_of(number):
    while number > 7:
        yield number & 7 | 8
        number >>= 3
    yield number


def rvl(image):
    numbers, before, left = [], 0, image.ravel().tolist()
    while left:
        zeros = len(list(itertools.takewhile(lambda value: not value, left)))
        values = list(itertools.takewhile(bool, left[zeros:]))
        numbers += [zeros, len(values)]
        for value in values:
            numbers.append(2 * abs(value - before) - (value < before))
            before = value
        left = left[zeros + len(values) :]
    digits = "".join(f"{each:x}" for number in numbers for each in nibbles_of(number))
    words = [int(digits[at : at + 8].ljust(8, "0"), 16) for at in range(0, len(digits), 8)]
    return struct.pack(f"<II{len(words)}I", *image.shape[::-1], *words)


def packed(image, codec, gain=0, offset=0):
    body = rvl(image) if codec == "rvl" else cv2.imencode(".png", image)[1].tobytes()
    return struct.pack("<iff", 0, gain, offset) + body


@pytest.mark.parametrize("codec", ["", "png", "rvl"])
def test_millimetres_come_back_exactly(codec):
    image = decode_compressed(packed(MILLIMETRES, codec), f"16UC1; compressedDepth {codec}".strip())
    assert image.dtype == np.uint16
    np.testing.assert_array_equal(image, MILLIMETRES)


@pytest.mark.parametrize("codec", ["png", "rvl"])
def test_metres_come_back_from_inverse_depth(codec):
    metres = np.where(MILLIMETRES, 0.5 + MILLIMETRES / 4000, np.nan)
    gain = 100 * 101
    offset = 1 - gain / 10
    inverse = np.nan_to_num(gain / metres + offset).round().astype(np.uint16)
    image = decode_compressed(
        packed(inverse, codec, gain, offset), f"32FC1; compressedDepth {codec}"
    )
    np.testing.assert_allclose(image, metres, atol=0.005)


@pytest.mark.parametrize("codec", ["png", "rvl"])
@pytest.mark.parametrize("length", [0, 15, 30, 400])
def test_one_that_is_cut_short_is_refused(codec, length):
    with pytest.raises(InputError):
        decode_compressed(packed(MILLIMETRES, codec)[:length], f"16UC1; compressedDepth {codec}")
