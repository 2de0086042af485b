import json
import re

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
