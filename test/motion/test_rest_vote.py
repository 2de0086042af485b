import cv2
import numpy as np
import pytest

from tracker_node.evaluation.stage import texture
from tracker_node.motion.rest_vote import moves_the_view

GROUND = cv2.convertScaleAbs(texture(np.random.default_rng(0), (160, 96), (128,) * 3, 20, 4))[
    ..., 0
]
SHIFT = np.array([[1, 0, 3], [0, 1, 0], [0, 0, 1.0]])


def test_the_blocks_vote_for_the_motion_or_for_none_by_their_area():
    after = GROUND + 9  # the exposure changes too
    after[:32] = np.roll(after[:32], 3, axis=1)
    assert not moves_the_view(GROUND, after, SHIFT)
    after[32:72] = np.roll(after[32:72], 3, axis=1)
    assert moves_the_view(GROUND, after, SHIFT)


@pytest.mark.parametrize("noise", [0, 1, 5])
def test_one_object_cannot_carry_a_bare_view_but_a_strip_of_ground_can(noise):
    random = np.random.default_rng(0)

    def vote(part):
        view = np.full(GROUND.shape, 90.0)
        view[part] = GROUND[part]
        pair = random.normal([view, np.roll(view, 3, axis=1)], noise)
        return moves_the_view(*pair.round().astype(np.uint8), SHIFT)

    assert not vote(np.s_[30:54, 60:80])
    assert vote(np.s_[80:])
