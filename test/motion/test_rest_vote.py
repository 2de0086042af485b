import cv2
import numpy as np

from tracker_node.evaluation.stage import texture
from tracker_node.motion.rest_vote import share_at_rest

GROUND = cv2.convertScaleAbs(texture(np.random.default_rng(0), (160, 96), (128,) * 3, 20, 4))[
    ..., 0
]
SHIFT = np.array([[1, 0, 3], [0, 1, 0], [0, 0, 1.0]])


def test_the_blocks_vote_for_the_motion_or_for_none_by_their_area():
    after = GROUND + 9  # the exposure changes too
    after[:32] = np.roll(after[:32], 3, axis=1)
    assert 0.6 < share_at_rest(GROUND, after, SHIFT) < 0.72
    assert share_at_rest(GROUND, np.roll(GROUND, 3, axis=1), SHIFT) < 0.05


def test_a_blank_view_has_no_vote():
    assert share_at_rest(0 * GROUND, 0 * GROUND, SHIFT) == 0
