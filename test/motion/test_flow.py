import cv2
import numpy as np
import pytest

from tracker_node.evaluation.stage import texture
from tracker_node.foreground.motion_blobs import faint_blobs
from tracker_node.kernels import Backend
from tracker_node.kernels.arithmetic.corners import FATE, FOUND
from tracker_node.kernels.arithmetic.flow import COLUMNS, match_patch
from tracker_node.motion import registration
from tracker_node.motion.box_velocity import measure_velocities
from tracker_node.motion.corner_flow import CornerFlow
from tracker_node.motion.field import Motion, MotionField
from tracker_node.motion.patch_flow import PatchFlow
from tracker_node.tracking.multi.crossings import cut_crossings

GRID = 96, 128
RANDOM = np.random.default_rng(0)
GROUND = sum(texture(RANDOM, (256, 192), (40, 40, 40), 15, grain)[..., 0] for grain in (3, 9, 27))


def seen_from(x, y, ground=GROUND, size=GRID[::-1]):
    move = np.array([[1, 0, -x], [0, 1, -y]], float)
    return cv2.warpAffine(ground, move, size, flags=cv2.INTER_CUBIC)


@pytest.mark.parametrize("shift", [(0.3, -0.6), (9.4, 5.0)])
def test_small_and_large_shifts_are_found_through_a_change_of_exposure(shift):
    flow = PatchFlow(Backend(), GRID)
    flow.add(seen_from(30, 30))
    flow.add(1.2 * seen_from(30 + shift[0], 30 + shift[1]) + 3)
    errors = flow.measure(1.2, np.eye(3))[2:-4, 2:-4, :2] - shift
    assert np.percentile(np.hypot(*errors.T), 80) < 0.2


@pytest.mark.parametrize(("shift", "guess"), [((0.3, -0.6), (0, 0)), ((19.4, 5.0), (-16, -3))])
def test_corners_are_followed_from_a_rough_guess(backend, shift, guess):
    flow, start = CornerFlow(backend, GRID), np.eye(3)
    start[:2, 2] = guess
    flow.take(seen_from(30, 30), 1.0, 1)
    flow.advance()
    flow.take(seen_from(30 + shift[0], 30 + shift[1]) + 5, 1.0, 1)
    rows = flow.follow(start)
    found = rows[rows[:, FATE] == FOUND]
    assert len(found) > 0.6 * len(rows) > 50
    assert np.percentile(np.hypot(*(found[:, 2:4] + shift).T), 80) < 0.2


def fit_in_new_light(flow, light):
    flow.take(seen_from(30, 30), 1.0, 1)
    flow.advance()
    flow.take(np.float32(light) * seen_from(32.3, 29.4), 1.0, 1)
    return registration.register_corners(flow.follow(np.eye(3)), np.eye(3), GRID, 0.15)


def test_both_kinds_of_fit_give_the_change_of_exposure(backend):
    flow = CornerFlow(backend, GRID)
    fit, (before, now) = fit_in_new_light(flow, 0.9), flow.ask_for_greys()
    on_the_host = registration.register(before, now, registration.spread_corners(before), np.eye(3))
    assert (fit.gain, on_the_host.gain) == pytest.approx((0.9, 0.9), abs=0.01)


def test_a_fit_has_no_gain_if_its_corners_disagree(backend):
    assert fit_in_new_light(CornerFlow(backend, GRID), np.linspace(0.7, 1.3, GRID[1])).gain is None


def test_a_blank_view_has_no_corners(backend):
    flow = CornerFlow(backend, GRID)
    flow.take(np.full(GRID, 90, np.float32), 1.0, 1)
    flow.advance()
    assert not len(flow.follow(np.eye(3)))


def test_the_cpus_vector_sums_match_the_plain_ones():
    now, before = seen_from(30.4, 31, size=(20, 16)), seen_from(30, 30, size=(20, 16))
    given = now, before, 1.0, np.zeros((1, 1, COLUMNS), np.float32), np.eye(3, dtype=np.float32)
    vector, plain = np.zeros((2, 4, 5, COLUMNS), np.float32)
    Backend().flow.match_patches(*given, vector)
    for i, j in np.ndindex(4, 5):
        match_patch(*given, i, j, plain[i, j])
    assert plain[..., :2].any()
    np.testing.assert_allclose(vector, plain, rtol=0.01, atol=0.01)


def motion_after(offset):
    """Of a patch that is `offset(seconds)` cells to the right, on a canvas that stands still."""
    field, nothing = MotionField(Backend(), GRID), np.zeros((24, 32), np.uint8)
    for step in range(20):
        luma = seen_from(0, 0)
        luma[40:56, 56:72] = seen_from(150 - offset(step / 20), 120, size=(16, 16))
        motion = field.observe(luma, 1.0, np.eye(3), None, nothing, nothing, 0.05)
    return motion


def test_steady_motion_adds_up_along_its_path_and_swaying_does_not():
    steady = motion_after(lambda time: 6 * time)
    swaying = motion_after(lambda time: 0.3 * (round(20 * time) % 2))
    assert steady.velocity[12, 16] == pytest.approx((6, 0), abs=1.5)
    assert steady.independent[12, 16] > 3 > 2 * swaying.independent[12, 16]
    assert np.median(steady.moving) < 0.5


def test_a_box_has_the_velocity_of_what_moves_in_it_and_none_on_the_ground():
    states = np.float32([[64, 48, 16, 16, 0, 0], [20, 20, 16, 16, 0, 0], [-50, 500, 9, 9, 0, 0]])
    on_it, *elsewhere = measure_velocities(motion_after(lambda time: 6 * time), states)
    assert on_it[:2] == pytest.approx((6, 0), abs=1.5)
    assert on_it[2] > 0
    assert not np.any(elsewhere)


@pytest.mark.parametrize(
    ("confirmed", "cells", "filled"),
    [([1], 2, True), ([0, 1], 2, True), ([1], 14, False), ([], 2, False), ([1, 1], 2, False)],
)
def test_a_blob_of_motion_is_filled_for_one_object_that_the_mask_has_missed(
    confirmed, cells, filled
):
    moving = np.full((60, 80), 0.5, np.float32)
    moving[10:15, 20:27] = 8
    boxes = np.float32([[82, 44, 88, 50], [98, 46, 104, 52]])[: len(confirmed)]
    blocks = faint_blobs(moving, boxes, np.array(confirmed, bool), np.full_like(moving, cells))
    assert (blocks is not None) == filled
    if filled:
        assert cv2.boundingRect(blocks) == (21, 11, 5, 3)


@pytest.mark.parametrize(("speeds", "count"), [((9, -9), 2), ((9, 7), 1)])
def test_a_region_is_cut_where_its_halves_move_against_each_other(speeds, count):
    velocity, sure = np.zeros((8, 8, 2), np.float32), np.full((8, 8), 9, np.float32)
    velocity[:, :4, 0], velocity[:, 4:, 0] = speeds
    runs = np.array([(y, 4, 28, 0, 0) for y in range(4, 20)], np.int32)
    motion, box = Motion(velocity, sure, sure, 0 * velocity), np.float32([[4, 4, 28, 20]])
    pieces, _ = cut_crossings(box, np.zeros(1, np.float32), motion, 0 * sure + 16, runs)
    assert pieces.tolist() == (box.tolist() if count == 1 else [[4, 4, 16, 20], [16, 4, 28, 20]])


def test_a_jerk_that_is_too_large_for_flow_is_recovered():
    before, after = (cv2.convertScaleAbs(seen_from(x, 10, size=(192, 144))) for x in (0, 58))
    points = registration.spread_corners(before)
    assert registration.register(before, after, points, np.eye(3), rough=True) is None
    fit = registration.recover(before, after, points, np.eye(3))
    assert fit.homography[:2, 2] == pytest.approx((-58, 0), abs=1)
    assert registration.recover(before, before[::-1, ::-1].copy(), points, np.eye(3)) is None
