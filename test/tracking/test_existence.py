"""A track's life, and the settings that bear on it."""

from dataclasses import replace

import numpy as np
import pytest
from clips import SEEDS, WALKER, frames, ids, track_all

from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.tracking import MultiTracker, MultiTrackerSettings, TrackState

RED = (45, 45, 190)


def first_reported(**settings):
    history = track_all(MultiTracker.from_method("auto", **settings), frames())
    return next(index for index, tracks in enumerate(history) if tracks) / WALKER.rate


def test_a_clear_object_is_reported_at_once_unless_confirm_time_says_to_wait():
    entered = WALKER.truth(0).boxes[0, 0] / WALKER.rate
    assert first_reported() <= entered + 0.1
    assert first_reported(confirm_time=1.0) >= entered + 0.6


@pytest.mark.parametrize("coast_time", [0.4, 1.2])
def test_confidence_falls_while_a_vanished_object_coasts_for_at_most_coast_time(coast_time):
    tracker, clip = MultiTracker.from_method("auto", coast_time=coast_time), frames()
    assert track_all(tracker, clip[:25])[-1][0].confidence > 0.85
    empty = frames(replace(WALKER, actors=[]))[25:]
    after = [track for tracks in track_all(tracker, empty) for track in tracks]
    assert {track.state for track in after} == {TrackState.COASTING}
    assert (np.diff([track.confidence for track in after]) < 0).all()
    assert 0.5 * coast_time < len(after) / WALKER.rate <= coast_time


@pytest.mark.parametrize("sides", [(120, 10), (48, 15), (120, 6)])
@pytest.mark.parametrize("wait", [0, 3])
def test_a_flat_object_is_one_track(sides, wait):
    path = [(wait + 0.2, 160, -10), (wait + 2, 160, 120)]
    clip = frames(Stage([Actor(sides, RED, path)], wait + 2))
    assert len(ids(track_all(MultiTracker(), clip))) == 1


def test_an_object_that_stands_becomes_background_after_stop_time():
    clip = frames(Stage([Actor((22, 48), RED, [(0.2, -15, 60), (2, 90, 60)])], 8, (160, 120)))
    assert len(track_all(MultiTracker(), clip)[-1]) == 1
    history = track_all(MultiTracker.from_method("auto", stop_time=2), clip)
    assert history[50]
    assert not any(history[75:])


@pytest.mark.parametrize("seed", SEEDS)
def test_plain_objects_on_a_new_background_are_whole_and_leave_no_slivers(seed):
    dark = Actor((24, 36), (30, 40, 70), [(0.25, -12, 68), (6, 270, 68)], pattern=0)
    pale = Actor((30, 24), (220, 230, 190), [(0.25, 335, 162), (6, 50, 162)], pattern=0)
    stage = Stage([dark, pale], 6)
    boxes = run(MultiTrackerSettings(seed=seed), frames(stage, seed)).boxes
    assert len(set(boxes[:, 1])) == 2
    assert score(stage.truth(seed), boxes).box_f1 >= 90


def test_an_object_on_a_bare_background_is_not_taken_for_the_cameras_motion():
    tracker, history = MultiTracker(), []
    for step in range(60):
        image = np.full((160, 320), 90, np.uint8)
        image[60:100, 20 + 2 * step :][:, :30] = 220
        history.append(tracker.update(image, step / 30))
    assert tracker.inspect().camera_motion()[0] == "still"
    assert ids(history) == {1}
