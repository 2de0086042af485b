import os
import subprocess
import sys

import numpy as np
import pytest
from clips import WALKER, frames, write_folder

from benchmarks.score import figures
from benchmarks.score.board import board
from benchmarks.score.calibration import band_sums, calibration
from benchmarks.score.footage import ALTERATIONS, Footage
from benchmarks.score.losses import LOSSES, losses_in
from benchmarks.score.sets import SETS, jobs_of
from tracker_node.evaluation.metrics import pair_frames
from tracker_node.evaluation.truth import Truth

FRAMES, BOXES = frames(), WALKER.truth(0).boxes
DETECTIONS = {int(row[0]): np.array([[*row[2:], 0.9]]) for row in BOXES}
WALK = Footage(
    lambda: iter(FRAMES), 15, 45, Truth(BOXES[BOXES[:, 0] >= 12], first_frame=12), DETECTIONS
)


@pytest.mark.parametrize("name", ALTERATIONS)
def test_altered_truth_and_detections_still_lie_on_the_object(name):
    altered = ALTERATIONS[name](WALK)
    images = {frame.number: frame.image.astype(int) for frame in altered.frames()}
    assert (np.diff([frame.stamp for frame in altered.frames()]) > 0).all()
    assert sorted(altered.truth.boxes[:, 0]) == altered.scored.tolist()
    for number, _, *box in altered.truth.boxes:
        rows, columns = np.nonzero(images[number][..., 2] - images[number][..., 0] > 90)
        drawn = columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1
        assert box == pytest.approx(drawn, abs=2)
        assert altered.detections[number].tolist() == [[*box, 0.9]]
    assert figures.finding(altered, altered.truth.boxes, 0.5)["f1"] == 100


def test_a_loose_box_is_another_box_but_no_phantom():
    loose, far = (WALK.truth.boxes + shift for shift in ((0, 0, 12, 0, 0, 0), (0, 1, 0, 60, 0, 0)))
    found = figures.finding(WALK, np.vstack([loose, far]), 0.5)
    assert (found["recall"], found["others"], found["phantoms"]) == (0, 2, 1)


def test_in_the_calibration_a_sequence_counts_alike_however_many_boxes_it_has():
    real = WALK.truth.boxes
    false = real[:2] + np.array([0, 0, 0, 60, 0, 0])
    sums = [band_sums(WALK, each, np.full(len(each), 0.6), 0.5) for each in (real, false)]
    assert calibration(sums) == [
        "100% of the boxes have a confidence near 0.60, and 0.50 of those are real"
    ]


def test_only_a_tracker_that_says_it_sees_the_target_is_astray():
    elsewhere = WALK.truth.boxes + np.array([0, 0, 0, 60, 0, 0])
    assert figures.following(WALK, elsewhere, np.arange(len(elsewhere)) < 17)["astray"] == 50


def test_a_loss_is_put_down_to_the_last_stage_that_had_the_object():
    objects = np.array([(1, index, 40 * index, 20, 20, 20) for index in range(5)], float)
    (pair,) = pair_frames(Truth(objects), objects[3:] + np.outer([12, 0], [0, 0, 1, 0, 0, 0]))
    evidence = np.zeros((30, 100), bool)  # at half the size
    evidence[:, 20:] = True
    measurements = np.array([(80, 20, 100, 40), (120, 20, 140, 40)], float)
    assert losses_in(pair, evidence, measurements, (60, 200), 0.5) == list(LOSSES)


def test_the_board_has_the_mean_and_only_the_peers_that_ran():
    jobs = zip(jobs_of(SETS["crowd"]), (60.0, 30.0, 45.0), strict=True)
    now = {job.key: {"hota": hota} for job, hota in jobs}
    header, *_, means = board("crowd", now, {"before": now, "CSRT": {}}).splitlines()
    assert (header.split()[2:], means.split()) == (["now", "before"], ["mean", "45.0", "45.0"])


def test_sealed_footage_gives_means_and_nothing_else(tmp_path, root):
    for name in "first", "second":
        folder = write_folder(tmp_path / "sealed/air" / name / "img", FRAMES[12:]).parent
        np.savetxt(folder / "groundtruth_rect.txt", BOXES[BOXES[:, 0] > 12, 2:], "%g", ",")
        (folder / "seqinfo.ini").write_text("[Sequence]\nframeRate=15")
    command = [sys.executable, "-m", "benchmarks.score", tmp_path / "runs", "--sealed"]
    command += "--seeds", "1", "--sets", "air", "others", "lone"
    variables = os.environ | {"TRACKER_DATA": str(tmp_path)}
    said = subprocess.check_output(command, cwd=root, env=variables, text=True).splitlines()
    assert [line.split(",")[0] for line in said] == ["sealed air", "sealed others"]
    assert float(said[0].split()[-1]) > 50
    assert not (tmp_path / "runs").exists()


def test_every_sequence_of_every_set_is_there(data):
    assert all((data / folder).is_dir() for each in SETS.values() for folder in each.folders)
