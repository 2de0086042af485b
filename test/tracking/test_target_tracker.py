import dataclasses
import itertools
import math

import cv2
import numpy as np
import pytest
from clips import BEHIND_A_WALL, SEEDS, frames

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.evaluation.target_scenes import TARGET_SCENES
from tracker_node.tracking import SettingsError, TargetTracker, TargetTrackerSettings, TrackState
from tracker_node.tracking.target import methods as parts

WALL_FRAMES = frames(BEHIND_A_WALL)
FIRST_BOX = BEHIND_A_WALL.actors[0].box(0)


def tracks_of(tracker, clip_frames, box=FIRST_BOX, alter=lambda image: image):
    first, *rest = clip_frames
    tracker.start(alter(first.image), box, first.stamp)
    return [tracker.update(alter(frame.image), frame.stamp) for frame in rest]


@pytest.mark.parametrize("method", parts.TARGET_METHODS)
def test_each_method_holds_a_plain_target_and_repeats_for_its_seed(method):
    again, first, *others = (
        tracks_of(TargetTracker.from_method(method, seed=seed), WALL_FRAMES[:30])
        for seed in (0, *SEEDS)
    )
    assert first == again
    ends = np.mean([(*each[-1].box, *each[-1].velocity) for each in (first, *others)], axis=0)
    assert ends[:4] == pytest.approx(BEHIND_A_WALL.actors[0].box(29 / 30), abs=6)
    assert ends[4:] == pytest.approx((60, 2.5), abs=25)
    assert 1 <= first[-1].effective_particles <= parts.TARGET_METHODS[method].particles + 0.1


@pytest.mark.parametrize("seed", SEEDS)
def test_auto_says_when_the_target_is_hidden_and_finds_it_again(seed):
    tracks = tracks_of(TargetTracker(TargetTrackerSettings(seed=seed)), WALL_FRAMES)
    tracked = [track.state is TrackState.TRACKED for track in tracks]
    assert [each for each, _ in itertools.groupby(tracked)] == [True, False, True]
    assert not any(tracked[50:65])
    assert tracks[-1].box == pytest.approx(
        BEHIND_A_WALL.actors[0].box(WALL_FRAMES[-1].stamp), abs=4
    )


def test_auto_coasts_is_lost_and_finds_a_target_that_returns_somewhere_else():
    path = [
        (0, 60, 60),
        (1, 80, 60),
        (1.01, -99, -99),
        (2, -99, -99),
        (2.01, 260, 190),
        (5, 240, 190),
    ]
    stage = Stage([Actor((24, 40), (45, 45, 190), path, pattern=30)], 5, rate=30)
    tracker = TargetTracker.from_method("auto", coast_time=0.3)
    tracks = tracks_of(tracker, frames(stage), stage.actors[0].box(0))
    states = [state for state, _ in itertools.groupby(track.state for track in tracks)]
    assert states == [TrackState.TRACKED, TrackState.COASTING, TrackState.LOST, TrackState.TRACKED]
    assert all(track.state is not TrackState.TRACKED for track in tracks[31:59])
    assert tracks[-1].box == pytest.approx(stage.actors[0].box(5), abs=4)


def grey(image):
    return cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)


@pytest.mark.parametrize(
    "alter",
    [lambda image: image, grey, lambda image: 7000 + grey(image).astype(np.uint16) * 3 // 2],
    ids=["colour", "grey", "thermal"],
)
@pytest.mark.parametrize("side", [10, 40])
def test_auto_holds_tiny_grey_and_thermal_targets(alter, side):
    stage = Stage([Actor((side, side), (200, 210, 240), [(0, 40, 60), (3, 250, 170)])], 3, rate=30)
    track = tracks_of(TargetTracker(), frames(stage), stage.actors[0].box(0), alter)[-1]
    assert track.state is TrackState.TRACKED
    assert track.box == pytest.approx(stage.actors[0].box(89 / 30), abs=1 + side / 8)


@pytest.mark.parametrize("estimate", ["mean", "map"])
def test_vsir_follows_the_turn_and_the_magnification(estimate):
    stage = TARGET_SCENES["turning_plain"]
    tracker = TargetTracker.from_method("vsir", estimate=estimate, agility=1.5)
    track = tracks_of(tracker, frames(stage), stage.truth(0).boxes[0, 2:])[-1]
    _, _, scale, angle = stage.poses(0)[-1]
    assert abs(angle) > 0.2
    assert track.rotation == pytest.approx(angle, abs=0.1)
    assert track.box[2] == pytest.approx(36 * scale, rel=0.1)


def test_every_combination_runs_or_is_refused_with_a_reason():
    ran = 0
    for sampler, likelihood, update in itertools.product(
        parts.SAMPLERS, parts.LIKELIHOODS, parts.UPDATES
    ):
        choice = {"sampler": sampler, "likelihood": likelihood, "update": update, "particles": 30}
        fits = {"guarded": "histogram", "none": "", "blend": ""}.get(update, "ncc") in likelihood
        if not fits:
            with pytest.raises(SettingsError, match=f"update {update}.*likelihood {likelihood}"):
                TargetTracker.from_method("spg", **choice)
            continue
        track = tracks_of(TargetTracker.from_method("spg", **choice), WALL_FRAMES[:5])[-1]
        assert math.dist(track.box[:2], BEHIND_A_WALL.actors[0].box(4 / 30)[:2]) < 12, choice
        ran += 1
    assert ran == 90


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"frames": 2}, "frames 2 needs likelihood ncc"),
        ({"method": "vsir", "sampler": "bat", "frames": 2}, "places them anew"),
        ({"color_space": "subtracted"}, "is for histograms"),
        ({"method": "color_sir", "histogram_range": "adaptive"}, "part of update guarded"),
        ({"sampler": "sir"}, "second stage"),
    ],
)
def test_senseless_settings_are_refused_with_the_reason(settings, reason):
    with pytest.raises(SettingsError, match=reason):
        TargetTrackerSettings(**settings)


@pytest.mark.parametrize(
    ("box", "cause"),
    [
        ((10, 10, 0, 20), "empty"),
        ((400, 10, 20, 20), "outside the 320x160 image"),
        ((1, 2, math.nan, 4), "not finite"),
        ((1, 2, 3), "four numbers"),
    ],
)
def test_a_bad_box_is_refused_and_the_old_target_stays(box, cause):
    tracker = TargetTracker()
    tracks_of(tracker, WALL_FRAMES[:3])
    with pytest.raises(ValueError, match=cause):
        tracker.start(WALL_FRAMES[3].image, box, 0.1)
    assert tracker.update(WALL_FRAMES[3].image, 0.1).state is TrackState.TRACKED


def test_update_before_start_says_what_to_do():
    with pytest.raises(RuntimeError, match="call start"):
        TargetTracker().update(WALL_FRAMES[0].image, 0)


@pytest.mark.parametrize("method", parts.TARGET_METHODS)
@pytest.mark.parametrize("box", [(0, 0, 2, 2), (-50, -50, 999, 999), (0, 70, 320, 3)])
def test_blank_frames_and_extreme_boxes_give_finite_tracks(method, box):
    blank = [dataclasses.replace(frame, image=frame.image * 0) for frame in WALL_FRAMES[:6]]
    for clip_frames in blank, WALL_FRAMES[:2] + blank[2:]:
        track = tracks_of(TargetTracker.from_method(method), clip_frames, box)[-1]
        assert np.isfinite([*track.box, *track.velocity, *np.ravel(track.covariance)]).all()


def test_a_change_of_resolution_keeps_the_target():
    tracker = TargetTracker()
    before = tracks_of(tracker, WALL_FRAMES[:10])[-1]
    after = tracker.update(grey(cv2.resize(WALL_FRAMES[10].image, None, fx=2, fy=2)), 10 / 30)
    assert np.divide(after.box, 2) == pytest.approx(before.box, abs=4)
