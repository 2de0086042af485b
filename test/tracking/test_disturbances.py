"""Light, weather and cameras that users of such trackers have reported, laid over real footage."""

from dataclasses import replace
from functools import cache
from itertools import islice

import cv2
import numpy as np
import pytest

from benchmarks.score import figures
from benchmarks.score.footage import Footage
from fitting import effects
from fitting.shots import Shot
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.clip import Frame
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import MultiTrackerSettings

DRAWS = range(3)  # of a disturbance's strength and shape, each with its own seed


@cache
def piece(folder, length):
    """At half the size, which is the tracker's own."""
    frames = [
        replace(each, image=cv2.resize(each.image, None, fx=0.5, fy=0.5, interpolation=3))
        for each in islice(open_clip(folder).frames(), length)
    ]
    truth, half = read_truth(folder).within(1, length), (1, 1, 0.5, 0.5, 0.5, 0.5)
    return frames, replace(truth, boxes=truth.boxes * half, unscored=truth.unscored * half)


def scored(frames, truth, least_iou, seed=0, every=1):
    boxes = run(MultiTrackerSettings(seed=seed), frames).boxes
    boxes = boxes[(boxes[:, 0] - 1) % every == 0]
    boxes[:, 0] = (boxes[:, 0] - 1) // every + 1
    return figures.finding(Footage(None, 0, len(frames) // every, truth, {}), boxes, least_iou)


def disturbed(frames, make, seed):
    size = frames[0].image.shape[1::-1]
    effect = make(np.random.default_rng(seed), size, frames[-1].stamp)
    owners = np.zeros(size[::-1], np.uint8)
    return [
        replace(f, image=effect(Shot(f.image.copy(), owners, {}, np.eye(3), 0), f.stamp))
        for f in frames
    ]


@pytest.fixture(scope="module")
def square(pets):
    frames, truth = piece(pets, 120)
    return frames, truth, scored(frames, truth, 0.5)


@pytest.fixture(scope="module")
def flight(data):
    frames, truth = piece(data / "multi" / "UAV123-person12", 100)
    return frames, truth, scored(frames, truth, 0.3)


@pytest.mark.parametrize("kind", [effects.clouds, effects.flicker, effects.weather])
def test_a_fixed_camera_keeps_its_score(square, kind):
    frames, truth, clean = square
    scores = [scored(disturbed(frames, kind, seed), truth, 0.5, seed)["f1"] for seed in DRAWS]
    assert np.mean(scores) > clean["f1"] - 8 > 60


def assert_holds_aloft(clean, runs):
    assert np.mean([each["recall"] for each in runs]) > clean["recall"] - 15 > 60
    assert np.mean([each["others"] for each in runs]) < 1.5 * clean["others"] + 0.3


@pytest.mark.parametrize("kind", [effects.propellers, effects.rolling_shutter])
def test_a_flying_camera_keeps_its_target_and_gets_few_phantoms(flight, kind):
    frames, truth, clean = flight
    assert_holds_aloft(clean, [scored(disturbed(frames, kind, n), truth, 0.3, n) for n in DRAWS])


def test_pictures_that_are_sent_thrice_track_as_those_sent_once(flight):
    frames, truth, clean = flight
    thrice = [Frame(n + 1, n / 30, frames[n // 3].image) for n in range(3 * len(frames))]
    assert_holds_aloft(clean, [scored(thrice, truth, 0.3, every=3)])


def test_two_seconds_after_a_swing_it_tracks_as_a_camera_that_was_always_there(square):
    frames, truth, _ = square
    wanted = truth.boxes[(truth.boxes[:, 0] > 68) & (truth.boxes[:, 2] > 165)]
    wanted[:, 2:4] -= 160, 40

    def score_with(lefts):
        steps = np.abs(np.diff(lefts, prepend=lefts[0]))
        views = [
            replace(f, image=cv2.blur(f.image, (1 + step // 6, 1))[40:208, left : left + 224])
            for f, left, step in zip(frames, lefts, steps, strict=True)
        ]
        return scored(views, replace(truth, boxes=wanted, first_frame=69), 0.5)["f1"]

    swung = np.interp(range(len(frames)), (50, 54), (0, 160)).astype(int)
    assert score_with(swung) > score_with(np.full(len(frames), 160)) - 15 > 45
