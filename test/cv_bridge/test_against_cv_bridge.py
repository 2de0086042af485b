"""In an environment where cv_bridge works: numpy up to 2.2, and OpenCV 4."""

import cameras
import numpy as np
import pytest
from clips import frames
from cv_bridge import CvBridge

from tracker_node.media import encodings
from tracker_node.media.clip import InputError

IMAGE = frames()[30].image
# It converts no other colour encoding, takes 16UC1 for 8 bits, and misreads padded rows.
CONVERTED = ["bgr8", "rgb8", "bgra8", "rgba8", "bayer_rggb8", "bayer_bggr8", "bayer_gbrg8"]
KEPT = ["bgr16", "8UC3", "32FC3", *(each for each in cameras.GREY if each != "16UC1")]


@pytest.mark.parametrize(("padding", "big_endian"), [(0, False), (6, True)])
@pytest.mark.parametrize("encoding", CONVERTED + KEPT)
def test_images_decode_as_cv_bridge_decodes_their_plain_form(encoding, padding, big_endian):
    wanted = "bgr8" if encoding in CONVERTED else "passthrough"
    theirs = CvBridge().imgmsg_to_cv2(cameras.raw(IMAGE, encoding), wanted)
    ours = encodings.decode_image(cameras.raw(IMAGE, encoding, 1, padding, big_endian))
    np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("stated", ["jpeg", "bgr8; png compressed bgr8"])
def test_compressed_images_do_too(stated):
    message = cameras.compressed(IMAGE, stated)
    theirs = CvBridge().compressed_imgmsg_to_cv2(message)
    np.testing.assert_array_equal(encodings.decode_compressed(message.data, stated), theirs)


def test_the_fallback_converts_what_cv_bridge_can_and_names_what_it_cannot():
    message = cameras.raw(IMAGE, "rgb8")
    np.testing.assert_array_equal(encodings._by_cv_bridge(message), IMAGE)
    message.encoding = "h264"
    with pytest.raises(InputError, match="'h264' is not supported"):
        encodings.decode_image(message)
