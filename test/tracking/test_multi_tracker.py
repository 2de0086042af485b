import dataclasses

import cv2
import numpy as np
import pytest
from clips import WALKER, frames, ids, track_all

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.tracking import MultiTracker, TrackState
from tracker_node.tracking.multi.methods import METHODS

FRAMES = frames()


@pytest.mark.parametrize("method", METHODS)
def test_a_track_gives_the_box_and_velocity_in_input_pixels(method):
    history = track_all(MultiTracker.from_method(method), FRAMES)
    (track,) = history[-1]
    assert ids(history) == {1}
    assert track.state is TrackState.TRACKED
    assert track.box == pytest.approx(WALKER.actors[0].box(FRAMES[-1].stamp), abs=7)
    assert track.velocity == pytest.approx((145 / 2.8, 0), abs=10)
    assert 2 < track.age < 3
    assert 0.5 < track.confidence <= 1
    assert np.linalg.eigvalsh(track.covariance).min() > 0


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_repeats_exactly_and_another_differs(method):
    first, again, other = (
        track_all(MultiTracker.from_method(method, seed=seed), FRAMES) for seed in (3, 3, 4)
    )
    assert first == again
    assert first != other


@pytest.mark.parametrize("method", METHODS)
def test_an_object_in_the_first_frame_leaves_no_ghost(method):
    stage = Stage([Actor((22, 48), (45, 45, 120), [(0, 40, 60), (4, 200, 60)])], 4, (240, 120))
    tracker = MultiTracker.from_method(method)
    history = track_all(tracker, frames(stage))
    assert all(len(tracks) == 1 and tracks[0].box[0] > 60 for tracks in history[25:])
    mask = tracker.inspect().foreground()
    assert not mask[:, : mask.shape[1] // 3].any()


def test_a_track_coasts_behind_a_wall_and_keeps_its_id():
    actor = Actor((22, 48), (45, 45, 190), [(0.2, -15, 60), (4, 225, 60)])
    stage = Stage([actor], 4, (240, 120), occluders=[(110, 0, 36, 120)])
    history = track_all(MultiTracker(), frames(stage))
    assert ids(history) == {1}
    assert TrackState.COASTING in {track.state for tracks in history for track in tracks}
    assert history[-1][0].state is TrackState.TRACKED


def test_a_track_ends_when_its_object_leaves():
    stage = dataclasses.replace(WALKER, size=(96, 120), seconds=4)
    history = track_all(MultiTracker(), frames(stage))
    assert ids(history) == {1}
    assert not any(history[-12:])


def grey(image):
    return cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)


@pytest.mark.parametrize(
    "alter",
    [
        grey,
        lambda image: grey(image)[..., None],
        lambda image: cv2.cvtColor(image, cv2.COLOR_BGR2BGRA),
        lambda image: grey(image).astype(np.uint16) * 2 + 7000,
        lambda image: image.astype(np.float32) / 255,
        lambda image: image[:-1, :-3],
    ],
    ids=["grey", "one channel", "alpha", "thermal", "float", "odd view"],
)
def test_other_kinds_of_image_give_the_same_track(alter):
    (track,) = track_all(MultiTracker(), FRAMES, alter)[-1]
    assert track.box == pytest.approx(WALKER.actors[0].box(FRAMES[-1].stamp), abs=5)


def test_a_large_frame_is_shrunk_and_reported_at_full_size():
    (track,) = track_all(MultiTracker(), FRAMES, lambda i: cv2.resize(i, None, fx=8, fy=8))[-1]
    assert np.divide(track.box, 8) == pytest.approx(WALKER.actors[0].box(FRAMES[-1].stamp), abs=4)


def test_reset_and_a_jump_back_in_time_start_again_with_new_ids():
    tracker = MultiTracker()
    track_all(tracker, FRAMES)
    assert ids(track_all(tracker, FRAMES)) == {2}
    tracker.reset()
    assert tracker.update(FRAMES[-1].image, 10) == []


def test_stamps_that_never_advance_still_track():
    tracker = MultiTracker()
    assert ids([tracker.update(frame.image, 0) for frame in FRAMES]) == {1}


def test_no_more_objects_are_tracked_than_allowed():
    actors = [Actor((20, 20), (20, 20, 20), [(0.2, -15, y), (3, 130, y)]) for y in (20, 60, 100)]
    history = track_all(MultiTracker.from_method("auto", max_objects=2), frames(Stage(actors, 3)))
    assert max(map(len, history)) == 2


@pytest.mark.parametrize(
    ("image", "stamp", "cause"),
    [
        (None, 9, "numpy array"),
        (np.zeros((0, 0), np.uint8), 9, "0x0"),
        (np.zeros((32, 32, 2), np.uint8), 9, "shape"),
        (np.zeros((32, 32), bool), 9, "numbers"),
        (FRAMES[0].image, float("nan"), "stamp"),
    ],
)
def test_bad_input_is_named_and_loses_no_track(image, stamp, cause):
    tracker = MultiTracker()
    track_all(tracker, FRAMES[:-1])
    with pytest.raises((TypeError, ValueError), match=cause):
        tracker.update(image, stamp)
    assert ids(track_all(tracker, FRAMES[-1:])) == {1}


SMALL_AND_LARGE = Stage(
    [
        Actor((14, 14), (20, 20, 20), [(0.2, -15, 40), (3, 200, 40)]),
        Actor((60, 60), (20, 20, 20), [(0, 40, 170), (3, 200, 170)]),
    ],
    3,
)


def rows_tracked(**settings):
    history = track_all(MultiTracker.from_method("auto", **settings), frames(SMALL_AND_LARGE))
    return ["top" if track.box[1] < 100 else "bottom" for track in history[-1]]


def test_size_limits_choose_the_objects():
    assert sorted(rows_tracked()) == ["bottom", "top"]
    assert rows_tracked(min_size=0.12) == ["bottom"]
    assert rows_tracked(max_size=0.1) == ["top"]


@pytest.mark.parametrize("light", [1, 255])
def test_only_the_region_of_interest_is_watched(tmp_path, light):
    mask = np.zeros((10, 10), np.uint8)
    mask[:4] = light
    cv2.imwrite(str(tmp_path / "roi.png"), mask)
    assert rows_tracked(roi_mask=str(tmp_path / "roi.png")) == ["top"]


def test_a_black_frame_makes_no_phantom_and_loses_no_identity():
    black = [
        dataclasses.replace(frame, image=frame.image * 0) if 25 <= frame.number < 28 else frame
        for frame in FRAMES
    ]
    history = track_all(MultiTracker(), black)
    assert ids(history) == ids(history[-1:]) == {1}


@pytest.mark.parametrize("speed", [1, 2, 5])
def test_a_plain_object_in_the_first_frame_is_one_track(speed):
    tracker, history = MultiTracker(), []
    for step in range(120):
        image = np.full((160, 720), 90, np.uint8)
        image[60:100, 20 + speed * step :][:, :30] = 220
        history.append(tracker.update(image, step / 30))
    assert ids(history) == {1}
    # A cell is 4 pixels here, and the box takes in up to two behind the object.
    assert history[-1][0].box == pytest.approx((20 + speed * 119, 60, 30, 40), abs=9)
