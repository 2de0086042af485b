"""Floors on real video, for the mean over seeds."""

from itertools import islice

import numpy as np
import pytest
from clips import SEEDS

from tracker_node.evaluation.following import follow, frame_errors, score_following
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import TargetTrackerSettings

LENGTH = 200  # frames of each sequence, to keep them quick


@pytest.fixture(scope="module")
def sequences(data):
    folders = sorted((data / "single").iterdir())
    return [
        (read_truth(each).within(1, LENGTH), list(islice(open_clip(each).frames(), LENGTH)))
        for each in folders
    ]


# One seed moves vsir and spg by up to 5. The others stay within 2 of their means.
@pytest.mark.parametrize(
    ("method", "floor"),
    [("auto", 71), ("vsir", 45), ("asvho", 47), ("spg", 51), ("selective_bat", 39)],
)
@pytest.mark.slow
def test_mean_auc_on_real_video(sequences, method, floor):
    scores = []
    for truth, frames in sequences:
        for seed in SEEDS if method in ("vsir", "spg") else SEEDS[:2]:
            done = follow(TargetTrackerSettings(method=method, seed=seed), frames, truth)
            scores.append(score_following(truth, done.boxes).auc)
    assert np.mean(scores) >= floor


def from_the_air(folder, length=None, seeds=SEEDS):
    frames = list(islice(open_clip(folder).frames(), length))
    truth = read_truth(folder).within(1, len(frames))
    return truth, [follow(TargetTrackerSettings(seed=seed), frames, truth) for seed in seeds]


@pytest.mark.slow
def test_the_box_keeps_the_size_of_a_car_that_the_camera_keeps_pace_with(data):
    truth, runs = from_the_air(data / "aerial/UAV123-car16_2")
    assert np.mean([score_following(truth, each.boxes).auc for each in runs]) >= 68


def test_a_runner_who_returns_is_taken_up_again_and_not_the_stranger(data):
    truth, runs = from_the_air(data / "aerial/UAV123-person9")
    returned = np.diff(truth.boxes[:, 0]).argmax() + 1
    waits = [(frame_errors(truth, each.boxes)[0][returned:] > 0.2).argmax() for each in runs]
    scores = [score_following(truth, each.boxes, each.tracked) for each in runs]
    assert 0 < np.median(waits) <= 10  # frames, at 10 Hz
    assert np.median([each.astray for each in scores]) < 4
    assert np.median([each.auc for each in scores]) > 50


@pytest.mark.slow
def test_a_car_is_taken_up_again_behind_a_lamp_and_not_another_black_one(data):
    truth, runs = from_the_air(data / "aerial/UAVDT-S1606", 210, range(5))
    # About one seed in eight stays with the lamp.
    assert np.median([np.median(frame_errors(truth, e.boxes)[0][-15:]) for e in runs]) > 0.4
