import numpy as np
import pytest
from clips import SEEDS, WALKER, frames

from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.scenes import SCENES
from tracker_node.tracking import MultiTrackerSettings

# The least IDF1, the most phantoms a frame and the most switches, over the seeds.
FLOORS = dict.fromkeys(SCENES, (93, 0.1, 0)) | {
    "occlusion": (88, 0.2, 0),  # the box lags at the pillar's edge
    "mixed_sizes": (90, 0.1, 0),  # single runs spread by 5 points
    "camouflage": (88, 0.15, 1),  # the two halves take half a second to become one track
}


@pytest.mark.parametrize("name", SCENES)
def test_auto_keeps_identities_and_makes_no_phantoms(name):
    stage, (least_idf1, most_phantoms, most_switches) = SCENES[name], FLOORS[name]
    runs = []
    for seed in SEEDS:
        result = run(MultiTrackerSettings(seed=seed), stage.clip(name, seed).frames())
        runs.append(score(stage.truth(seed), result.boxes, len(result.seconds)))
    assert np.median([each.id_switches for each in runs]) <= most_switches
    assert np.mean([each.idf1 for each in runs]) >= least_idf1
    assert np.mean([each.phantoms / each.frames for each in runs]) < most_phantoms


def test_a_scene_repeats_for_its_seed_and_differs_for_another():
    first, again, other = (frames(seed=seed)[20].image for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_truth_is_the_box_of_what_is_drawn():
    clip_frames = frames()
    difference = np.abs(clip_frames[30].image.astype(int) - clip_frames[0].image).max(axis=2)
    rows, columns = np.nonzero(difference > 20)
    drawn = [columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1]
    truth = WALKER.truth(0).boxes
    assert truth[truth[:, 0] == 31][0, 2:].tolist() == drawn
