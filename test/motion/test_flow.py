import cv2
import numpy as np
import pytest

from tracker_node.evaluation.stage import texture
from tracker_node.kernels import Backend
from tracker_node.kernels.arithmetic.corners import FATE, FOUND
from tracker_node.kernels.arithmetic.flow import COLUMNS, match_patch
from tracker_node.motion import registration
from tracker_node.motion.blocks import MOTION_PLANES, MotionField
from tracker_node.motion.camera import CameraMove, CameraState
from tracker_node.motion.corner_flow import CornerFlow
from tracker_node.motion.patch_flow import PatchFlow

GRID = 96, 128
RANDOM = np.random.default_rng(0)
GROUND = sum(texture(RANDOM, (256, 192), (40, 40, 40), 15, grain)[..., 0] for grain in (3, 9, 27))


def seen_from(x, y, ground=GROUND, size=GRID[::-1]):
    move = np.array([[1, 0, -x], [0, 1, -y]], float)
    return cv2.warpAffine(ground, move, size, flags=cv2.INTER_CUBIC)


@pytest.mark.parametrize("shift", [(0.3, -0.6), (9.4, 5.0)])
def test_small_and_large_shifts_are_found_through_a_change_of_brightness(shift):
    flow = PatchFlow(Backend(), GRID)
    flow.add(seen_from(30, 30))
    flow.add(seen_from(30 + shift[0], 30 + shift[1]) + 20)
    errors = flow.measure(np.eye(3))[2:-4, 2:-4, :2] - shift
    assert np.percentile(np.hypot(*errors.T), 80) < 0.2


@pytest.mark.parametrize(("shift", "guess"), [((0.3, -0.6), (0, 0)), ((19.4, 5.0), (-16, -3))])
def test_corners_are_followed_from_a_rough_guess(backend, shift, guess):
    flow, start = CornerFlow(backend, GRID), np.eye(3)
    start[:2, 2] = guess
    flow.take(seen_from(30, 30), 1)
    flow.advance()
    flow.take(seen_from(30 + shift[0], 30 + shift[1]) + 5, 1)
    rows = flow.follow(start)
    found = rows[rows[:, FATE] == FOUND]
    assert len(found) > 0.6 * len(rows) > 50
    assert np.percentile(np.hypot(*(found[:, 2:4] + shift).T), 80) < 0.2


def test_a_blank_view_has_no_corners(backend):
    flow = CornerFlow(backend, GRID)
    flow.take(np.full(GRID, 90, np.float32), 1)
    flow.advance()
    assert not len(flow.follow(np.eye(3)))


def test_the_cpus_vector_sums_match_the_plain_ones():
    now, before = seen_from(30.4, 31, size=(20, 16)), seen_from(30, 30, size=(20, 16))
    given = now, before, np.zeros((1, 1, COLUMNS), np.float32), np.eye(3, dtype=np.float32)
    vector, plain = np.zeros((2, 4, 5, COLUMNS), np.float32)
    Backend().flow.match_patches(*given, vector)
    for i, j in np.ndindex(4, 5):
        match_patch(*given, i, j, plain[i, j])
    assert plain[..., :2].any()
    np.testing.assert_allclose(vector, plain, rtol=0.01, atol=0.01)


def motion_after(offset):
    """Of a patch that is `offset(seconds)` cells to the right, under a still camera."""
    field = MotionField(Backend(), GRID)
    field.start(seen_from(0, 0))
    for step in range(20):
        luma = seen_from(0, 0)
        luma[40:56, 56:72] = seen_from(150 - offset(step / 20), 120, size=(16, 16))
        motion = field.observe(luma, CameraMove(CameraState.STILL), 0.05, np.ones(GRID, np.uint8))
    return motion


def test_steady_motion_adds_up_along_its_path_and_swaying_does_not():
    steady = motion_after(lambda time: 6 * time)
    swaying = motion_after(lambda time: 0.3 * (round(20 * time) % 2))
    straightness = np.s_[13, 17, MOTION_PLANES.index("straightness")]
    assert steady.velocity[12, 16, :2] == pytest.approx((6, 0), abs=1.5)
    assert steady.planes[straightness] > 0.7 > 2 * swaying.planes[straightness]
    assert np.median(steady.velocity[..., 3]) < 0.5


def test_a_jerk_that_is_too_large_for_flow_is_recovered():
    before, after = (cv2.convertScaleAbs(seen_from(x, 10, size=(192, 144))) for x in (0, 58))
    points = registration.spread_corners(before)
    assert registration.register(before, after, points, np.eye(3)) is None
    fit = registration.recover(before, after, points, np.eye(3))
    assert fit.homography[:2, 2] == pytest.approx((-58, 0), abs=1)
    assert registration.recover(before, before[::-1, ::-1].copy(), points, np.eye(3)) is None
