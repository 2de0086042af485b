import math

import cv2
import numpy as np
import pytest

from tracker_node.tracking import Track, TrackState
from tracker_node.world.camera import Camera
from tracker_node.world.locator import Locator
from tracker_node.world.poses import Pose, PoseHistory
from tracker_node.world.terrain import Level
from tracker_node.world.view import View

SIZE, UP = (640, 480), np.array([0, 0, 1.0])
LENS = Camera.ideal(SIZE, 90)
RAYS = np.array([(0, 0, 1), (0.7, -0.5, 1), (-0.3, 0.4, 1)], float)


@pytest.mark.parametrize(
    ("model", "distortion"),
    [
        ("plumb_bob", [-0.3, 0.09, 0.001, -0.002, 0]),
        ("rational_polynomial", [0.2, -0.1, 0, 0, 0, 0.4, 0, 0]),
        ("equidistant", [0.05, -0.01, 0, 0]),
    ],
)
@pytest.mark.parametrize("shrink", [1, 2])
def test_rays_undo_opencvs_projection(model, distortion, shrink):
    project = cv2.fisheye.projectPoints if model == "equidistant" else cv2.projectPoints
    pixels = project(RAYS[:, None], np.zeros(3), np.zeros(3), LENS.matrix, np.array(distortion))[0]
    camera = Camera(LENS.matrix, SIZE, np.array(distortion), model)
    found = camera.rays((pixels[:, 0] + 0.5) / shrink, (640 // shrink, 480 // shrink))
    np.testing.assert_allclose(found, RAYS, atol=1e-4)


def test_an_uncalibrated_camera_is_refused():
    with pytest.raises(ValueError, match="not calibrated"):
        Camera(np.zeros((3, 3)), SIZE, np.zeros(5), "plumb_bob")


def locate(box, pose, locator=None, stamp=0.0):
    track = Track(
        id=1,
        state=TrackState.TRACKED,
        box=box,
        velocity=(0, 0),
        covariance=(),
        confidence=1,
        age=0,
        effective_particles=1,
    )
    locator, view = locator or Locator(UP, 5), View(LENS, SIZE, stamp, pose, terrain=Level(1.0))
    locator.predict(view)
    return locator.locate([track], view)[0][1]


def test_from_the_side_an_object_stands_on_its_lower_edge():
    # 2 m above the ground with a focal length of 320, 64 px under the horizon is 10 m away.
    # The object is 0.6 m wide, so its middle is up to 0.3 m farther.
    placement = locate((310, 250, 20, 54), Pose.of_mount((5, 0, 3), (0, 0, math.pi / 2)))
    assert placement.place.position == pytest.approx((5, 10.2, 1), abs=0.1)
    assert placement.bearing == pytest.approx(np.array([0, 37, 320]) / math.hypot(37, 320))


def test_an_upside_down_camera_finds_the_feet_at_the_top():
    placement = locate((310, 176, 20, 54), Pose.of_mount((0, 0, 3), (math.pi, 0, 0)))
    assert placement.place.position == pytest.approx((10.2, 0, 1), abs=0.1)


def test_from_above_an_object_is_at_its_centre():
    placement = locate((300, 220, 40, 40), Pose.of_mount((2, 3, 30), (0, math.pi / 2, 0)))
    assert placement.place.position == pytest.approx((2, 3, 1), abs=1e-6)


@pytest.mark.parametrize(("top", "height"), [(100, 3), (300, 0.5)])
def test_a_ray_that_misses_the_ground_gives_no_position(top, height):
    assert locate((310, top, 20, 50), Pose.of_mount((0, 0, height), (0, 0, 0))).place is None


def test_an_object_that_keeps_pace_with_the_camera_has_its_velocity():
    locator = Locator(UP, 5)
    for step in range(10):
        pose = Pose.of_mount((0.3 * step, 0, 3), (0, 0, 0))
        ground = locate((310, 250, 20, 54), pose, locator, 1e9 + step / 10).place
    assert ground.velocity == pytest.approx((3, 0, 0), abs=0.05)


def test_poses_are_interpolated_and_go_stale():
    history = PoseHistory()
    history.add(10, Pose.of((0, 0, 0), (0, 0, 0, 1)))
    history.add(11, Pose.of((4, 0, 0), (0, 0, math.sin(0.4), math.cos(0.4))))
    assert history.at(10.25).position == pytest.approx((1, 0, 0))
    assert history.at(10.25).rotation.as_quat() == pytest.approx(
        (0, 0, math.sin(0.1), math.cos(0.1))
    )
    assert history.at(11.1).position == pytest.approx((4.4, 0, 0))
    assert history.at(12) is None
    history.add(2, Pose.of((7, 0, 0), (0, 0, 0, 1)))
    assert history.at(2).position[0] == 7


@pytest.mark.parametrize(
    ("roll", "whole", "cut"),
    [
        (0, (0, 0, 90, 430), (300, 0, 90, 470)),
        (math.pi, (300, 50, 90, 430), (300, 0, 90, 480)),
        (math.pi / 2, (0, 200, 580, 90), (0, 200, 700, 90)),
    ],
)
def test_an_object_whose_feet_are_out_of_the_picture_has_no_position(roll, whole, cut):
    pose = Pose.of_mount((0, 0, 1.8), (roll, 0, 0))
    assert locate(whole, pose).place
    assert locate(cut, pose).place is None


@pytest.mark.parametrize(
    ("focal", "centre", "distortion", "cause"),
    [
        ((3.6, 3.6), (320, 240), 0, "must be in pixels"),
        ((500, 1), (320, 240), 0, "not one lens's"),
        ((500, 500), (0, 0), 0, "principal point"),
        ((1000, 1000), (640, 480), 0, "another size"),
        ((250, 250), (160, 120), 0, "another size"),
        ((500, 500), (320, 240), -30, "cannot be undone"),
    ],
)
def test_a_calibration_that_no_lens_has_is_refused(focal, centre, distortion, cause):
    matrix = np.array([[focal[0], 0, centre[0]], [0, focal[1], centre[1]], [0, 0, 1.0]])
    with pytest.raises(ValueError, match=cause):
        Camera(matrix, SIZE, np.array([distortion, 0, 0, 0.0]))


def test_a_crop_far_from_the_middle_keeps_its_rays():
    crop = Camera(LENS.matrix, SIZE, np.zeros(0), window=(500, 400, 100, 60))
    np.testing.assert_allclose(
        crop.rays(np.array([[5.0, 10]]), (50, 30)), LENS.rays(np.array([[510.0, 420]]), SIZE)
    )
