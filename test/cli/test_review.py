"""A review without truth: `track --report`, and `eval` on two results."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import bags
import numpy as np
import pytest
from clips import WALKER, frames
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.evaluation.report.review import ReportWriter
from tracker_node.media.clip import Frame
from tracker_node.tracking import Track, TrackState

FRAMES, TRUTH = frames(), WALKER.truth(0).boxes
LABEL = '</title><img src=x onerror="document.title=1">'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(arguments):
    result = CliRunner().invoke(app, arguments.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


@pytest.fixture
def report(folder):
    def odometry(frame):
        message = bags.make("nav_msgs/Odometry", header=bags.header(frame, "odom"))
        message.pose.pose.position.z = 10.0
        return message

    def answer(frame):
        return bags.boxes(frame, TRUTH[TRUTH[:, 0] == frame.number, 1:], LABEL)

    entries = bags.camera(FRAMES[:20] + FRAMES[23:]) + bags.beside(FRAMES, "/yolo", answer)
    entries += bags.beside(FRAMES, "/cam/camera_info", bags.lens)
    bags.write("run", entries + bags.beside(FRAMES[:35], "/odom", odometry))
    for _ in range(2):  # the second run knows its own page
        run("track run --report r.html --pose-source odometry --camera-pitch 1.571")
    return folder / "r.html"


def test_the_report_has_each_track_and_the_frames_that_went_wrong(report):
    page = report.read_text()
    assert "Tracks: 1. Frames: 42 in 0:02.9, and 3 dropped. Without positions: 6." in page
    assert "no message on `odometry`" in page
    assert float(re.search(r"([\d.]+) m/s", page)[1]) == pytest.approx(145 / 2.8 / 20, rel=0.1)
    assert (page.count("<polyline"), page.count("<img"), LABEL in page) == (2, 1, False)
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:", "#trac"}


def test_in_a_browser_a_label_stays_text(report, folder):
    if not (browser := shutil.which("chromium")):
        pytest.skip("needs chromium")
    quiet = "background-networking", "component-update", "sync", "quic", "gpu"
    flags = ["--headless", "--no-first-run", *(f"--disable-{each}" for each in quiet)]
    flags += ["--no-sandbox"] * (os.geteuid() == 0) + [f"--user-data-dir={folder}/profile"]
    command = [browser, *flags, "--dump-dom", report.as_uri()]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert ("<title>run</title>" in page, page.count("<img")) == (True, 1)
    assert "&lt;img src=x" in page


def test_an_hour_with_a_new_track_each_second_makes_a_page_of_a_few_megabytes(folder):
    facts = {"velocity": (9, 0), "covariance": (), "age": 0, "effective_particles": 1}
    track = Track(id=0, state=TrackState.TRACKED, box=(0, 0, 9, 9), confidence=0.9, **facts)
    writer = ReportWriter(folder / "r.html", "hour")
    for number in range(3600 * 3):
        ids = range(number // 3 + 1, number // 3 + 6)
        tracks = [replace(track, id=n, box=(number % 140, n % 80, 20, 40)) for n in ids]
        writer.write(Frame(number, number / 3, FRAMES[number % 45].image), tracks, None)
    writer.close()
    page = (folder / "r.html").read_text()
    assert (page.count('id="track'), len(page) < 8e6) == (3604, True)


def test_two_results_without_truth_are_compared_with_each_other(folder):
    other = TRUTH[(TRUTH[:, 0] < 15) | (TRUTH[:, 0] > 18)].copy()
    other[other[:, 0] >= 30, 1] = 7
    np.savetxt("a.txt", TRUTH, "%g", ",")
    np.savetxt("b.txt", np.vstack([other, (40, 9, 5, 5, 10, 10)]), "%g", ",")
    bags.write("run", bags.camera(FRAMES))
    assert "no truth" in run("eval run --result a.txt --result b.txt --json d.json --report d.html")
    found = json.loads((folder / "d.json").read_text())["differences"]
    assert [list(each.values()) for each in found] == [
        [15, 18, 4, 0, 0],
        [30, 30, 0, 0, 1],
        [40, 40, 0, 1, 0],
    ]
    assert (folder / "d.html").read_text().count("<img") == 3


@pytest.mark.parametrize("other", ["t.txt", "t.csv", "t.jsonl"])
def test_one_run_does_not_differ_from_itself_in_another_format(folder, other):
    bags.write("run", bags.camera(FRAMES))
    run(f"track run --out {other} --out-bag out --no-debug-images")
    run(f"eval --result out --result {other} --json d.json")
    found = json.loads((folder / "d.json").read_text())
    assert (found["differences"], found["results"][0]["boxes"] > 30) == ([], True)
