"""Seeded sweeps over odd frames: nothing may raise, and nothing reported may be non-finite."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from clips import frames, track_all

from tracker_node.tracking import MultiTracker, MultiTrackerSettings, TargetTracker
from tracker_node.tracking.multi.methods import METHODS


def odd_frames(random, shape):
    ground = random.integers(0, 256, shape, np.uint8)
    for step in range(30):
        kind = random.integers(8)
        image = np.roll(ground, step * (step > 12), axis=1)
        image[2 : shape[0] // 2, step % shape[1] :][:, :9] = 255
        blank, noise = (
            np.full(shape, 255 * (step % 2), np.uint8),
            random.integers(0, 256, shape, np.uint8),
        )
        yield blank if kind == 0 else noise if kind == 1 else image


SHAPES = [(16, 16), (17, 33, 3), (16, 1500, 3), (900, 19), (121, 163, 3)]


def assert_sound(track):
    assert np.isfinite([*track.box, *track.velocity, *np.ravel(track.covariance)]).all()
    assert min(track.box[2:]) > 0
    assert 0 <= track.confidence <= 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("with_detections", [False, True])
def test_multi_tracker_stays_sound(method, with_detections):
    random, reported = np.random.default_rng(0), 0
    for shape in SHAPES:
        tracker, stamp = MultiTracker.from_method(method, confirm_time=0), 0.0
        for image in odd_frames(random, shape):
            stamp += random.choice([0, 1e-6, 0.03, 0.1, 0.1, 4])
            boxes = random.uniform(
                (-50, -50, 0, 0, 0), (150, 100, 200, 90, 1), (random.integers(4), 5)
            )
            tracks = tracker.update(image, stamp, boxes if with_detections else None)
            assert len({track.id for track in tracks}) == len(tracks)
            for track in tracks:
                assert_sound(track)
            reported += len(tracks)
    assert reported or not with_detections


@pytest.mark.parametrize("shape", SHAPES)
def test_target_tracker_stays_sound(shape):
    random, tracker, stamp = np.random.default_rng(0), TargetTracker(), 0.0
    first, *rest = odd_frames(random, shape)
    tracker.start(first, (3, 3, 9, 8), stamp)
    for image in rest:
        stamp += random.choice([0, 1e-6, 0.03, 4, -1])
        assert_sound(tracker.update(image, stamp))


EXTREMES = [0, 1e-9, 1, 30, 160, 1270, 1e10, 1e38, 1e308]


@pytest.mark.parametrize("seed", range(4))
def test_absurd_detections_and_movers_reach_no_kernel(seed, caplog):
    random, clip = np.random.default_rng(seed), frames()
    tracker, target = MultiTracker(), TargetTracker()
    mover = target.start(clip[0].image, (20, 30, 30, 40), 0)
    for frame in clip[1:]:
        boxes = (
            random.choice(EXTREMES, (4, 4)) * np.c_[random.choice([-1, 1], (4, 2)), [[1, 1]] * 4]
        )
        sane = (100, 5, 20, 20, 1)
        tracks = tracker.update(frame.image, frame.stamp, [*np.c_[boxes, [0.6] * 4], sane])
        movers = [replace(mover, box=tuple(each)) for each in (*boxes, [np.nan] * 4)]
        for track in *tracks, target.update(255 - frame.image, frame.stamp, movers=movers):
            assert_sound(track)
    assert any(each.box == pytest.approx(sane[:4], abs=5) for each in tracks)
    assert "Dropped a detection that reaches far outside the 160x120 image" in caplog.messages


@pytest.mark.parametrize(("steps", "said"), [([33] * 9, 1), ([0.1, 600, 0.1, 600, 0.1], 0)])
def test_frames_that_are_always_far_apart_get_one_warning(steps, said, caplog):
    tracker = MultiTracker()
    for frame, stamp in zip(frames(), np.cumsum(steps), strict=False):
        tracker.update(frame.image, stamp)
    assert caplog.text.count("33 s apart") == len(caplog.messages) == said


def test_a_mask_whose_file_has_gone_is_kept_through_a_reset(tmp_path, caplog):
    cv2.imwrite(mask := str(tmp_path / "mask.png"), np.uint8([[255, 0]]))
    tracker = MultiTracker.from_method("auto", roi_mask=mask)
    before = [len(each) for each in track_all(tracker, frames())]
    (tmp_path / "mask.png").unlink()
    tracker.settings = MultiTrackerSettings(roi_mask=mask, min_size=0.0081)
    assert [len(each) for each in track_all(tracker, frames())] == before
    assert (before[20], before[-1]) == (1, 0)
    assert "Keeping the roi_mask" in caplog.text
