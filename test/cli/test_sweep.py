import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.configuration.files import read_follow_settings, read_settings, read_world_options
from tracker_node.evaluation.cases import Case, CaseSpec
from tracker_node.evaluation.sweep.grid import Trial
from tracker_node.tracking import MultiTrackerSettings

GRID = """
sequences: [{input: "scene:crossing", end: 4}, {input: "scene:shadows", end: 4}]
methods: [auto, ll2]
settings: {min_contrast: [8, 120]}
seeds: 3
config: base.yaml
"""
SWEEP = [sys.executable, "-m", "tracker_node.cli", "sweep", "grid.yaml"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "grid.yaml").write_text(GRID)
    (tmp_path / "base.yaml").write_text("particles: 64\ncamera_z: 3")
    return tmp_path


@pytest.fixture
def start():
    with ExitStack() as stack:

        def started(*command):
            process = stack.enter_context(subprocess.Popen(command, start_new_session=True))
            stack.callback(
                lambda: process.poll() is None and os.killpg(process.pid, signal.SIGKILL)
            )
            return process

        yield started


def trials(folder):
    path = folder / "grid-results/trials.jsonl"
    return [json.loads(line) for line in path.read_text().split("\n")[:-1]] if path.exists() else []


def wait_for(done):
    deadline = time.monotonic() + 180
    while not done():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.slow
def test_a_killed_sweep_resumes_and_writes_the_best_settings(folder, start):
    first = start(*SWEEP, "--workers", "2")
    wait_for(lambda: len(trials(folder)) >= 3)
    family = [psutil.Process(first.pid), *psutil.Process(first.pid).children(recursive=True)]
    assert {link.laddr.ip for each in family for link in each.net_connections()} == {"127.0.0.1"}
    os.killpg(first.pid, signal.SIGKILL)
    first.wait()
    before = trials(folder)
    with (folder / "grid-results/trials.jsonl").open("a") as file:
        file.write('{"format_version": 1, "key": "ab')
    second = subprocess.run(SWEEP, capture_output=True, text=True, check=True)
    assert f"24 trials, of which {len(before)} are done" in second.stderr
    after = trials(folder)
    assert after[: len(before)] == before
    assert len(before) < len(after) == len({each["key"] for each in after}) == 24

    best = folder / "grid-results/best.yaml"
    assert (
        read_settings(best).items()
        >= {"method": "auto", "min_contrast": 8, "particles": 64}.items()
    )
    assert read_world_options(best)["camera_z"] == 3
    top, *rest = csv.DictReader((folder / "grid-results/summary.csv").read_text().splitlines())
    own = [each for each in after if each["settings"] == {"method": "auto", "min_contrast": 8}]
    assert float(top["hota"]) == pytest.approx(sum(e["scores"]["hota"] for e in own) / 6, abs=0.01)
    assert float(top["sd"]) > 0
    assert len(rest) == 3
    assert (folder / "grid-results/report.html").read_text().count("data:image/png") == 2


@pytest.mark.slow
def test_a_separate_cluster_finishes_with_one_worker_killed(folder, start):
    (folder / "grid.yaml").write_text(GRID.replace(", end: 4", ""))
    loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    dask = sys.executable, "-m", "dask"
    start(*dask, "scheduler", *loopback, "--port", "0", "--scheduler-file", "where.json")
    wait_for(lambda: (folder / "where.json").exists() and (folder / "where.json").stat().st_size)
    address = json.loads((folder / "where.json").read_text())["address"]
    worker = *dask, "worker", address, *loopback, "--nthreads", "1", "--no-nanny"
    doomed, sweep = start(*worker), start(*SWEEP, "--scheduler", address)
    wait_for(lambda: len(trials(folder)) >= 2)
    doomed.kill()
    assert len(trials(folder)) < 24
    start(*worker)
    assert sweep.wait(180) == 0
    done = trials(folder)
    assert len(done) == len({each["key"] for each in done if "scores" in each}) == 24
    here = Case(CaseSpec("scene:crossing")).run(MultiTrackerSettings(particles=64))
    assert here.scores.hota in [each["scores"]["hota"] for each in done]


def test_failed_trials_are_recorded_and_the_rest_go_on(folder):
    (folder / "grid.yaml").write_text(
        "sequences: [<b>gone, 'scene:abrupt']\nmethods: [color_sir, sir]\n"
        "settings: {update: [none, svd], particles: 50}"
    )
    done = subprocess.run([*SWEEP, "--workers", "1"], capture_output=True, text=True, check=True)
    errors = [each["error"] for each in trials(folder) if "error" in each]
    assert (len(errors), sum("does not exist" in each for each in errors)) == (5, 4)
    assert "1 of 8 trials failed: update svd replaces a template" in done.stderr
    assert read_follow_settings(folder / "grid-results/best.yaml")["particles"] == 50
    assert "<b>" not in (folder / "grid-results/report.html").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sequence: [a]", "did you mean 'sequences'"),
        ("methods: [auto]", "sequences lists nothing"),
        ("sequences: [{truth: a}]", "needs an `input`"),
        ("sequences: [a]\nsettings: {treshold: [1, 2]}", "did you mean 'threshold'"),
        ("sequences: [a]\nsettings: {threshold: [4, 400]}", "threshold cannot be 400"),
        ("sequences: [a]\nmethods: [auto, best]", "method cannot be 'best'"),
        ("sequences: [a]\nmeasure: speed", "measure must be one of hota"),
        ("sequences: a\nseeds: 2000000", "seeds is a count from 1 to 1,000,000"),
        ("sequences: a\nseeds: 0", "seeds is a count"),
        ("sequences: [a, b]\nseeds: 900000", "the limit is 1,000,000"),
    ],
)
def test_a_mistake_in_the_grid_is_named_before_anything_runs(folder, text, cause):
    (folder / "grid.yaml").write_text(text)
    result = CliRunner().invoke(app, ["sweep", "grid.yaml"])
    assert result.exit_code == 1
    assert cause in result.stderr
    assert not (folder / "grid-results").exists()


@pytest.mark.parametrize(("given", "taken"), [("auto", "cpu"), ("cuda", "cuda")])
def test_trials_run_on_the_cpu_unless_cuda_is_asked_for(given, taken):
    assert Trial("any", None, False, {"backend": given}, {}, 0).settings.backend == taken
