"""Seeded sweeps over odd frames: nothing may raise, and nothing reported may be non-finite."""

import numpy as np
import pytest

from tracker_node.tracking import MultiTracker, TargetTracker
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
