import dataclasses

import cv2
import numpy as np
import pytest
from clips import frames, ids, track_all

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.tracking import MultiTracker, TargetTracker
from tracker_node.tracking.multi.methods import METHODS

WALKER = Actor((22, 48), (45, 45, 190), [(0, 120, 130), (6, 480, 130)])
WIDE = frames(Stage([WALKER], 6, (720, 260)))


def panned(offset, clip_frames=WIDE):
    """Through a window that is `offset(seconds)` pixels from the left."""

    def view(frame):
        move = np.array([[1, 0, -offset(frame.stamp)], [0, 1, -10.0]])
        return dataclasses.replace(frame, image=cv2.warpAffine(frame.image, move, (320, 240)))

    return [view(frame) for frame in clip_frames]


@pytest.mark.parametrize("method", METHODS)
def test_a_camera_that_keeps_pace_still_sees_the_walker_move(method):
    tracker = MultiTracker.from_method(method)
    history = track_all(tracker, panned(lambda time: 60 * time))
    (track,) = history[-1]
    assert ids(history) == {1}
    assert track.box == pytest.approx((109, 96, 22, 48), abs=7)
    assert track.velocity == pytest.approx((60, 0), abs=12)
    assert tracker.inspect().camera_motion()[0] == "moving"


def test_a_followed_targets_velocity_is_relative_to_the_scene():
    first, *rest = panned(lambda time: 60 * time)
    tracker = TargetTracker()
    tracker.start(first.image, (109, 96, 22, 48), 0)
    assert track_all(tracker, rest)[-1].velocity == pytest.approx((60, 0), abs=10)


def test_a_still_camera_gives_the_same_tracks_as_with_camera_motion_off():
    on, off = (MultiTracker.from_method("auto", camera_motion=flag) for flag in (True, False))
    assert track_all(on, WIDE) == track_all(off, WIDE)


def test_the_camera_counts_as_still_again_when_it_stops():
    tracker = MultiTracker()
    assert ids(track_all(tracker, panned(lambda time: 101.3 * min(time, 2)))) == {1}
    assert tracker.inspect().camera_motion()[0] == "still"


def test_swaying_does_not_blur_the_background_away():
    tracker, empty = MultiTracker(), frames(Stage([], 20, (400, 260)))
    assert not ids(track_all(tracker, panned(lambda time: 40 + 35 * np.sin(time), empty)))
    assert np.median(tracker.inspect().subbands()["LL1"]) < 1.0


OTHER_GROUND = frames(Stage([], 6, (720, 260)), seed=9)
UPSETS = {
    "black": lambda frame, _: frame.image * 0,
    "blur": lambda frame, _: cv2.blur(frame.image, (61, 61)),
    "noise": lambda frame, random: random.integers(0, 256, frame.image.shape, np.uint8),
    "cut": lambda frame, _: np.ascontiguousarray(
        OTHER_GROUND[frame.number].image[::-1][:240, 7:327]
    ),
}


@pytest.mark.parametrize("upset", UPSETS)
def test_a_lost_view_brings_no_burst_of_phantoms_and_tracking_goes_on(upset):
    random = np.random.default_rng(0)
    clip = [
        dataclasses.replace(frame, image=UPSETS[upset](frame, random))
        if 30 <= frame.number < 45
        else frame
        for frame in panned(lambda time: 50 * time)
    ]
    history = track_all(MultiTracker(), clip)
    assert max(map(len, history)) <= 2
    assert len(history[-1]) == 1
    assert np.isfinite([(*each.box, *each.velocity) for tracks in history for each in tracks]).all()


def test_faint_ground_that_will_not_register_starts_no_track_and_the_camera_is_found_again():
    random, tracker = np.random.default_rng(0), MultiTracker()
    clip = panned(lambda time: 50 * time)
    before = ids(track_all(tracker, clip[:20]))
    for frame in clip[20:45]:
        ground = cv2.resize(random.integers(125, 131, (60, 80, 3), np.uint8), (320, 240))
        assert {track.id for track in tracker.update(ground, frame.stamp)} <= before
    track_all(tracker, clip[45:60])
    assert tracker.inspect().camera_motion()[0] == "moving"


@pytest.mark.parametrize("noise", [0, 3, 20])
def test_a_bare_view_with_nothing_to_register_is_taken_to_be_still(noise):
    random, tracker = np.random.default_rng(0), MultiTracker()
    for step in range(30):
        image = np.full((240, 320), 90.0)
        image[100:140, 5 * step : 5 * step + 30] = 220
        image = np.clip(image + noise * random.standard_normal(image.shape), 0, 255)
        tracks = tracker.update(image.astype(np.uint8), step / 15)
    assert [track.box for track in tracks] == [pytest.approx((145, 100, 30, 40), abs=7)]
