import json

import cv2
import numpy as np
import pytest
from clips import BEHIND_A_WALL, frames, write_folder
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.evaluation.following import score_following
from tracker_node.evaluation.truth import Truth
from tracker_node.kernels import use_threads
from tracker_node.media.mot import read_rows


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_folder(tmp_path / "otb/img", frames(BEHIND_A_WALL)[:20])
    boxes = BEHIND_A_WALL.truth(0).boxes[:20, 2:]
    np.savetxt(tmp_path / "otb/groundtruth_rect.txt", boxes, "%g", "\t")
    return tmp_path


def run(arguments):
    return CliRunner().invoke(app, arguments.split())


def test_a_box_and_an_otb_folder_give_the_same_track(folder):
    assert run("follow otb --out a.txt --video a.mp4").exit_code == 0
    assert run("follow otb/img --box 28,50,24,40 --out b.txt").exit_code == 0
    assert (folder / "a.txt").read_text() == (folder / "b.txt").read_text()
    assert read_rows(folder / "a.txt")[:, 0].tolist() == list(range(1, 21))


@pytest.mark.parametrize(
    "text", ["method: vsir\nsampler: auxiliary", "follow: {method: vsir, sampler: auxiliary}"]
)
def test_eval_scores_results_and_parts_from_a_settings_file(folder, text):
    (folder / "s.yaml").write_text(text)
    run("follow otb --config s.yaml --out a.txt")
    result = run(
        "eval otb --result a.txt --method vsir --config s.yaml --json s.json --report r.html"
    )
    stored, fresh = json.loads((folder / "s.json").read_text())["results"]
    assert "AUC" in result.stdout
    assert fresh["settings"]["sampler"] == "auxiliary"
    assert stored["auc"] == pytest.approx(fresh["auc"], abs=0.5)
    assert (fresh["precision_15"], fresh["track_length"]) == (100, 20)
    assert (fresh["astray"], stored["astray"]) == (0, None)
    assert (folder / "r.html").read_text().count("data:image/png") == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("follow otb/img", "--box"),
        ("follow otb --box 1,2,3", "four numbers"),
        ("follow otb --box 900,2,30,30", "outside"),
        ("follow otb --update svd", "has none"),
        ("eval otb scene:crossing", "apart"),
    ],
)
def test_a_mistake_is_named(folder, arguments, cause):
    result = run(arguments)
    assert result.exit_code == 1
    assert cause in result.stderr


def test_scores_follow_the_one_pass_rules():
    truth = Truth(np.array([(n, 1, 0, 0, 20, 10) for n in range(1, 5)], float), single=True)
    boxes = np.array([(1, 1, 0, 0, 20, 10), (2, 1, 10, 0, 20, 10), (3, 1, 0, 18, 20, 10)])
    scores = score_following(truth, boxes, np.array([True, False, True]))
    assert scores.astray == 25
    assert score_following(truth, boxes, np.array([True, True, False])).astray == 0
    # Overlaps of 1, 1/3, 0 and none pass 20, 7, 0 and 0 of the 21 thresholds.
    assert scores.auc == pytest.approx(100 * 27 / 84)
    assert (scores.precision_15, scores.precision_20, scores.track_length) == (50, 75, 2)


@pytest.mark.parametrize("how", ["--threads 1", "--config node.yaml"])
def test_it_obeys_a_number_of_threads(folder, how):
    (folder / "node.yaml").write_text("threads: 1\nfollow: {seed: 1}")
    use_threads(2)
    try:
        assert run(f"follow otb {how}").exit_code == 0
        assert cv2.getNumThreads() == 1
    finally:
        use_threads(-1)
