import numpy as np
import pytest
from scipy.spatial.transform import Rotation as Reference

from tracker_node.world.rotation import Rotation

AXES = np.eye(3)
PAIRS = np.random.default_rng(0).normal(size=(40, 2, 4))


def assert_same(rotation, reference):
    assert rotation.apply(AXES) == pytest.approx(reference.apply(AXES), abs=1e-9)


def test_products_and_inverses_are_scipys():
    for pair in PAIRS:
        first, second = map(Rotation.of_quaternion, pair)
        one, two = map(Reference.from_quat, pair)
        assert_same(first * second.inverse(), one * two.inv())


def test_angles_are_roll_pitch_and_yaw():
    for angles in 2 * PAIRS[:, 0, :3]:
        assert_same(Rotation.of_angles(*angles), Reference.from_euler("xyz", angles))


@pytest.mark.parametrize("share", [-0.5, 0, 0.3, 1, 1.5])
def test_it_turns_towards_another_by_the_shorter_way(share):
    for pair in PAIRS:
        first, second = map(Rotation.of_quaternion, pair)
        one, two = map(Reference.from_quat, pair)
        turn = Reference.from_rotvec(share * (one.inv() * two).as_rotvec())
        assert_same(first.towards(second, share), one * turn)


@pytest.mark.parametrize("factor", [1, -1, 1e-200, 1e200])
def test_a_multiple_of_a_quaternion_is_no_turn_away(factor):
    quaternion = np.array([0, 0, 0.6, 0.8])
    first, second = map(Rotation.of_quaternion, (quaternion, factor * quaternion))
    assert_same(first.towards(second, 0.5), Reference.from_quat(quaternion))
