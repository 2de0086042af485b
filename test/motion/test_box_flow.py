import cv2
import numpy as np

from tracker_node.motion.box_flow import BoxFlow


def test_a_box_moves_and_grows_with_what_it_shows():
    noise = np.random.default_rng(0).integers(0, 256, (40, 53), np.uint8)
    picture, flow = (
        cv2.resize(noise, (160, 120), interpolation=cv2.INTER_CUBIC),
        BoxFlow((120, 160)),
    )
    for step in range(6):
        move = cv2.getRotationMatrix2D((79.5, 59.5), 0, 1.04**step)
        move[0, 2] += 2 * step
        flow.add(cv2.warpAffine(picture, move, (160, 120))[..., None], step / 10)
    (box,), (doubt,) = flow.carry(np.array([(65.0, 35, 95, 85)]), since=0)
    np.testing.assert_allclose(
        box, (90, 60, 90, 60) + 1.04**5 * np.array([-15, -25, 15, 25]), atol=1
    )
    assert np.isfinite(doubt)
