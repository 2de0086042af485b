import json
import re

import cv2
import numpy as np
import pytest
from clips import WALKER, frames, write_folder
from typer.testing import CliRunner

from tracker_node.cli.app import app


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_folder(tmp_path / "walk/img1", frames())
    (tmp_path / "walk/gt").mkdir()
    (tmp_path / "walk/seqinfo.ini").write_text("[Sequence]\nframeRate=15\n")
    boxes = WALKER.truth(0).boxes
    np.savetxt(tmp_path / "walk/gt/gt.txt", boxes, "%g", ",")
    np.savetxt(tmp_path / "<b>$half$.txt", boxes[: len(boxes) // 2], "%g", ",")
    return tmp_path


def evaluate(arguments):
    return CliRunner().invoke(app, ["eval", *arguments.split()])


def test_methods_run_on_several_sequences_into_a_table_and_json(folder):
    result = evaluate("walk scene:shadows --method auto --method ll2 --particles 128 --json s.json")
    rows = json.loads((folder / "s.json").read_text())["results"]
    assert [(row["sequence"], row["tracker"]) for row in rows] == [
        (sequence, method) for sequence in ("walk", "shadows") for method in ("auto", "ll2")
    ]
    assert rows[0]["idf1"] > 90
    assert rows[0]["settings"]["particles"] == 128
    assert re.search(rf"mean +auto +{(rows[0]['hota'] + rows[2]['hota']) / 2:.1f}", result.stdout)


@pytest.mark.parametrize("sequence", ["walk", "--truth walk/gt/gt.txt"])
def test_a_result_file_gets_a_self_contained_report(folder, sequence):
    assert (
        evaluate(f"{sequence} --result <b>$half$.txt --report r.html --json s.json").exit_code == 0
    )
    (row,) = json.loads((folder / "s.json").read_text())["results"]
    assert row["mota"] == pytest.approx(50, abs=2)
    page = (folder / "r.html").read_text()
    assert all(
        title in page for title in ("Tracks over the scene", "Errors over time", "Worst frames")
    )
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
    assert "&lt;b&gt;$half$.txt, frame" in page
    assert "<b>" not in page


def test_the_rows_that_are_left_out_are_counted(folder):
    boxes = WALKER.truth(0).boxes
    more = [(1, 2, 0, 0, 9, 9, 1, 2, 1), (99, 3, 0, 0, 9, 9, 1, 3, 1)]
    np.savetxt("export.txt", [*((*row, 1, 3, 1) for row in boxes), *more], "%g", ",")
    result = evaluate("walk --truth export.txt --result walk/gt/gt.txt --classes 3")
    left_out = "rows scored. Left out: 1 of class 2, 1 outside the frames that are scored"
    assert f"walk: CVAT's MOT truth, {len(boxes)} of {len(boxes) + 2} {left_out}" in result.stderr
    assert re.search(r"gt.txt +100.0 +100.0", result.stdout)


def test_empty_frames_take_no_work(folder):
    (folder / "far.txt").write_text("1,1,5,5,20,20\n9000000,1,5,5,20,20\n")
    assert evaluate("--truth far.txt --result far.txt --json s.json --report r.html").exit_code == 0
    (row,) = json.loads((folder / "s.json").read_text())["results"]
    assert (row["frames"], row["mota"]) == (9_000_000, 100)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--truth walk/gt/gt.txt", "give a sequence"),
        ("walk walk --truth walk/gt/gt.txt", "one sequence"),
        ("walk/img1", "no ground truth"),
        ("walk --method best", "method cannot be 'best'"),
        ("walk --result gone.txt", "cannot read gone.txt"),
        ("walk --json walk/gt/gt.txt", "it is an input"),
    ],
)
def test_a_mistake_is_named(folder, arguments, cause):
    result = evaluate(arguments)
    assert result.exit_code == 1
    assert cause in result.stderr


@pytest.mark.parametrize("what", ["--method auto", "--result walk/gt/gt.txt"])
def test_objects_outside_the_roi_mask_are_not_missed(folder, what):
    cv2.imwrite("mask.png", np.uint8([[255, 0]]))
    result = evaluate(f"walk {what} --roi-mask mask.png --json s.json")
    boxes = WALKER.truth(0).boxes
    assert f"{(boxes[:, 2] + boxes[:, 4] / 2 >= 80).sum()} outside roi_mask" in result.stderr
    (row,) = json.loads((folder / "s.json").read_text())["results"]
    assert max(row["missed"], row["phantoms"]) <= 3
