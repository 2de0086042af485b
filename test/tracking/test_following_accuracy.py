"""Floors on real video, for the mean over seeds."""

import numpy as np
import pytest
from clips import SEEDS

from tracker_node.evaluation.following import follow, score_following
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import TargetTrackerSettings


@pytest.fixture(scope="module")
def sequences(data):
    folders = sorted((data / "single").iterdir())
    return [(read_truth(each), list(open_clip(each).frames())) for each in folders]


# One seed gives vsir 36 to 45, and spg 30 to 43. The others stay within 2 of their means.
@pytest.mark.parametrize(
    ("method", "floor"),
    [("auto", 68), ("vsir", 34), ("asvho", 38), ("spg", 28), ("selective_bat", 36)],
)
def test_mean_auc_on_real_video(sequences, method, floor):
    scores = []
    for truth, frames in sequences:
        for seed in SEEDS:
            done = follow(TargetTrackerSettings(method=method, seed=seed), frames, truth)
            scores.append(score_following(truth, done.boxes).auc)
    assert np.mean(scores) >= floor
