import numpy as np
import pytest

from tracker_node.motion.homography import (
    inverse,
    is_shift,
    mapped,
    pan_and_deformation,
    reach,
    rescaled,
)
from tracker_node.motion.registration import consensus

TURN = np.array([[0.99, 0.05, 4.3], [-0.04, 1.02, -2.2], [1e-4, -5e-5, 1]])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("outliers", [0, 70])
def test_it_finds_the_motion_of_the_most_points(seed, outliers):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 300, (140, 2))
    found = mapped(TURN, points) + random.normal(0, 0.1, points.shape)
    found[:outliers] += random.uniform(-9, 9, (outliers, 2))
    fitted = consensus(points, found, 0.5)
    np.testing.assert_allclose(mapped(fitted, points), mapped(TURN, points), atol=0.25)


def test_points_on_a_line_fix_no_homography():
    points = np.outer(np.arange(30.0), [3, 1])
    assert consensus(points, points + 1, 0.5) is None


def test_the_compiled_sums_match_numpy():
    change = np.array([[2, 0, 0.5], [0, 2, 0.5], [0, 0, 1]])
    np.testing.assert_allclose(inverse(TURN), np.linalg.inv(TURN))
    np.testing.assert_allclose(rescaled(TURN, 2, 0.5), change @ TURN @ np.linalg.inv(change))


def test_the_measures_of_a_motion_are_those_of_the_corners():
    grid, corners = (40, 60), np.array([[0, 0], [60, 0], [0, 40], [60, 40]])
    moves = mapped(TURN, corners) - corners
    pan, deformation = pan_and_deformation(TURN, grid)
    np.testing.assert_allclose(pan, moves.mean(axis=0))
    np.testing.assert_allclose(deformation, np.abs(moves - pan).max())
    np.testing.assert_allclose(reach(TURN, grid), np.abs(moves).mean())
    assert is_shift(np.array([[1.0, 0, 4], [0, 1, -2], [0, 0, 1]]))
    assert not is_shift(TURN)
