import numpy as np
import pytest

from tracker_node.motion.slip import Slip


def watch(slip, seconds, sliding_share):
    scene = np.zeros((40, 60, 2), np.float32)
    scene[: round(40 * sliding_share)] = 1.5, -1.0
    for _ in range(round(10 * seconds)):
        slip.observe(scene, 0.1)
    return slip.in_register


@pytest.mark.parametrize(("sliding_share", "in_register"), [(0, True), (0.1, True), (0.4, False)])
def test_nearly_the_whole_scene_must_hold_still(sliding_share, in_register):
    assert watch(Slip(), 6, sliding_share) == in_register


def test_trust_is_slow_to_come_and_quick_to_go():
    slip = Slip()
    assert not watch(slip, 2, 0)
    assert watch(slip, 2, 0)
    assert not watch(slip, 0.5, 1)
    assert not watch(slip, 2, 0)
