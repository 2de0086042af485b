"""Ranges from depth, the filter in the world, and what is remembered."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from clips import frames

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.tracking import MultiTracker, Track, TrackState
from tracker_node.world.camera import Camera
from tracker_node.world.kalman import WorldFilter
from tracker_node.world.locator import Locator
from tracker_node.world.poses import ORIGIN, Pose
from tracker_node.world.ranging import find_surface
from tracker_node.world.scene_flow import SceneFlow
from tracker_node.world.survey import choose_target
from tracker_node.world.view import DepthImage, View

UP, LENS = np.array([0, 0, 1.0]), Camera.ideal((200, 200), 60)
BOX = np.array([0.4, 0.2, 0.6, 0.8])
PERSON, POLE = np.s_[40:160, 84:116], np.s_[40:160, 98:103]
TRACK = Track(
    id=1,
    state=TrackState.TRACKED,
    box=(80, 40, 40, 120),
    velocity=(0, 0),
    covariance=(),
    confidence=1,
    age=0,
    effective_particles=1,
    label="Person",
)


def depth_with(*parts):
    metres = np.full((200, 200), 9, np.float32)
    for where, depth in parts:
        metres[where] = depth
    return metres


@pytest.mark.parametrize(
    ("parts", "depth"),
    [
        ([(PERSON, 3)], 3),
        ([(POLE, 3)], 3),
        ([(PERSON, 3), (np.s_[95:], 1.5)], 3),
        ([(PERSON, 3), (np.s_[::3], 0), (np.s_[:, ::4], 0)], 3),
        ([(np.s_[:], np.inf), (PERSON, 3)], 3),
        ([(PERSON, 8.9)], 8.9),
        ([(PERSON, 0)], None),
    ],
    ids=["plain", "thin", "behind a table", "holes", "sky", "at a wall", "too near to read"],
)
def test_the_range_is_that_of_the_objects_own_pixels(parts, depth):
    surface = find_surface(depth_with(*parts), BOX)
    assert (surface and surface.depth) == pytest.approx(depth)


def step(locator, seconds, tracks, metres, pose=ORIGIN):
    view = View(LENS, LENS.size, seconds, pose, depth=DepthImage(metres, seconds, pose))
    locator.predict(view)
    return locator.locate(tracks, view)


def test_a_passer_by_does_not_lend_a_track_its_range():
    locator = Locator(UP, 5)
    for index in range(20):
        parts = [(PERSON, 4), (np.s_[30:170, 78:122], 2)][: 1 + (10 <= index < 14)]
        _, (found,) = step(locator, index / 10, [TRACK], depth_with(*parts))
        assert found.range == pytest.approx(4, abs=0.05)


@pytest.mark.parametrize(
    ("yaw", "wall", "seconds"), [(2, 9, 3), (0, 2, 3), (0, 9, 1)], ids=["away", "hidden", "gone"]
)
def test_an_object_is_predicted_while_it_cannot_be_seen_but_not_where_it_plainly_is_not(
    yaw, wall, seconds
):
    locator, ahead, turned = (
        Locator(UP, 3),
        *(Pose.of_mount((0, 0, 1), (0, 0, a)) for a in (0, yaw)),
    )
    for index in range(10):
        step(locator, index / 10, [TRACK], depth_with((PERSON, 4 + index / 10)), ahead)
    metres = depth_with((np.s_[:], wall))
    later = [step(locator, index / 10, [], metres, turned)[1] for index in range(10, 50)]
    known = [each for objects in later for each in objects]
    assert len(known) == pytest.approx(10 * seconds, abs=1)
    assert all(each.is_predicted for each in known)
    assert known[-1].position[0] == pytest.approx(4.9 + len(known) / 10, abs=0.15)
    assert known[-1].covariance[0, 0] > 3 * known[0].covariance[0, 0]


def test_the_filter_is_steady_and_still_follows_a_sudden_stop():
    random, noise, speeds = np.random.default_rng(0), 0.03**2 * np.eye(3), []
    own = WorldFilter(np.zeros(3), noise, 5.0, np.eye(3))
    for seconds in np.arange(1, 70) / 10:
        own.predict(0.1)
        assert own.correct(random.normal((1.2 * min(seconds, 5), 0, 0), 0.03), noise, 0.0, 6.0)
        speeds.append(own.mean[3])
    assert speeds[10:49] == pytest.approx([1.2] * 39, rel=0.1)
    assert speeds[58:] == pytest.approx([0] * 11, abs=0.2)


@pytest.mark.parametrize("heading", [0, 0.8])
def test_a_steady_car_that_is_seen_at_a_slant_has_a_steady_speed(heading):
    lens, pose = Camera.ideal((480, 270), 60), Pose.of_mount((30, -22, 12), (0, 0.42, np.pi / 2))
    way = 4.3 * 2.5 * np.array([np.cos(heading), np.sin(heading)])
    (x0, y0), (x1, y1) = 15 * (np.array([30, 10]) + np.outer([-1, 1], way))
    stage = Stage([Actor((45, 30), (45, 45, 190), [(0, x0, y0), (5, x1, y1)])], 5, (900, 500))
    back = pose.inverse().matrix
    warp = lens.matrix @ back[:3, [0, 1, 3]] @ np.diag([1 / 15, 1 / 15, 1])
    tracker, locator, speeds = MultiTracker(), Locator(UP, 5), []
    for frame in frames(stage):
        image = cv2.warpPerspective(frame.image, warp, lens.size, borderMode=cv2.BORDER_REPLICATE)
        locator.predict(view := View(lens, lens.size, frame.stamp, pose))
        _, objects = locator.locate(tracker.update(image, frame.stamp), view)
        speeds += [np.linalg.norm(each.velocity) for each in objects if frame.stamp > 2]
    assert len(speeds) > 40
    assert speeds == pytest.approx([4.3] * len(speeds), rel=0.1)


def test_the_target_is_the_followed_track_or_else_stays_the_first_nearest_with_the_label():
    _, (first,) = step(Locator(UP, 5), 0, [TRACK], depth_with((PERSON, 4)))
    nearer = replace(first, track=replace(TRACK, id=2), range=2)
    cart = replace(first, track=replace(TRACK, id=3, label=""), range=1)
    objects = [replace(first, is_predicted=True), nearer, cart]
    assert choose_target([first, nearer, cart], [], 0, "person") == 2
    assert choose_target(objects, [], 1, "person") == 1
    assert choose_target(objects, [3], 1, "person") == 3
    assert choose_target(objects, [], 3, "") == 0


@pytest.mark.parametrize("late", [False, True])
def test_the_scenes_flow_is_that_of_its_points_through_a_real_lens(late):
    lens = Camera(LENS.matrix, LENS.size, np.array([-0.2, 0.05, 0, 0]))
    poses = [Pose.of_mount((0.2 * n, 0.05 * n, 1), (0, 0, 0.02 * n)) for n in range(2)]

    def wall(pose, size):
        rays = lens.rays((np.indices((size, size)).T.reshape(-1, 2) + 0.5) / size, (1, 1))
        return rays * ((3 - pose.position[0]) / (rays @ pose.matrix[0, :3]))[:, None]

    flow, when = SceneFlow(), int(not late)
    depth = DepthImage(np.float32(wall(poses[when], 50)[:, 2].reshape(50, 50)), when, poses[when])
    for seconds, pose in enumerate(poses):
        flow.add(View(lens, lens.size, seconds, pose, depth=depth))
    wanted = lens.project(poses[0].inverse().apply(poses[1].apply(wall(poses[1], 25))), (25, 25))
    assert flow.former_places(8, (25, 25), 1).reshape(-1, 2) == pytest.approx(wanted, abs=0.05)
    assert flow.former_places(8, (25, 25), 3) is None
