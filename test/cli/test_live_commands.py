"""The commands on a live source, and with a window."""

import json
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from clips import WALKER, frames, write_folder
from streams import WebCamera
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.evaluation.sources import open_source
from tracker_node.media.bags.bag import Bag


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@contextmanager
def running(arguments, piped=True):
    command = [
        sys.executable,
        "-m",
        "tracker_node.cli",
        *arguments.split(),
        *["--out", "-"] * piped,
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        try:
            yield run, map(json.loads, run.stdout)
        finally:
            run.kill()


@pytest.mark.variants
@pytest.mark.parametrize(("ending", "code"), [("ctrl-c", 0), ("reader", 0), ("camera", 1)])
def test_results_come_while_it_runs_and_are_whole_at_any_end(folder, ending, code):
    outputs = "--out t.jsonl --video v.mp4 --out-bag bag --no-debug-images --timeout 3"
    with WebCamera() as camera, running(f"track {camera.address} {outputs}") as (run, lines):
        next(line for line in lines if line["tracks"])
        assert (folder / "t.jsonl").stat().st_size
        if ending == "reader":
            run.stdout.close()
        elif ending == "camera":
            camera.__exit__()
        else:
            run.send_signal(signal.SIGINT)
        said = run.communicate(timeout=60)[1]
    assert run.returncode == code, said
    assert (f"error: no frame from {camera.name} for 3 s" in said) == (ending == "camera")
    assert "hunter2" not in said
    count = len((folder / "t.jsonl").read_text().splitlines()) - (ending == "reader")
    assert len(list(open_source("v.mp4").frames())) == count
    assert len(list(Bag(folder / "bag").records(["/tracks"]))) == count


@pytest.mark.parametrize("command", ["eval", "follow", "track --topic /cam"])
def test_no_refusal_shows_the_password(command):
    with WebCamera() as camera, running(f"{command} {camera.address}", piped=False) as (run, _):
        said = "".join(run.communicate(timeout=60))
    assert run.returncode == 1
    assert camera.name in said
    assert "hunter2" not in said


@pytest.mark.parametrize(("name", "said"), [("", "DISPLAY is not set"), ("/none:0", "cannot open")])
def test_a_missing_display_is_said(monkeypatch, name, said):
    monkeypatch.setenv("DISPLAY", name)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    result = CliRunner().invoke(app, ["track", "scene:shadows", "--show"])
    assert result.exit_code == 1
    assert said in result.stderr


@pytest.fixture
def xdotool(monkeypatch):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        monkeypatch.setenv("DISPLAY", f":{server.stdout.readline().strip()}")
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
        yield lambda words: subprocess.check_output(
            ["xdotool", *words.split()], text=True, timeout=60
        )
        server.terminate()


def drag(xdotool, title, box):
    """The window shows these small frames at twice their size."""
    window = xdotool(f"search --sync --onlyvisible --name {title}").split()[-1]
    x, y, width, height = (round(2 * each) for each in box)
    time.sleep(0.5)  # for it to take the first frame's size
    for step in f"{x} {y} mousedown 1", f"{x + width} {y + height} sleep 0.1 mouseup 1":
        xdotool(f"mousemove --window {window} {step} sleep 0.1")


def test_follow_waits_for_a_box_to_be_dragged(folder, xdotool):
    write_folder(folder / "walk", frames()[15:])
    with running("follow walk --fps 15 --show") as (run, lines):
        assert next(lines)["tracks"] == []
        drag(xdotool, "walk", WALKER.actors[0].box(1))
        *_, last = lines
        assert run.wait() == 0
    assert last["frame"] == 30
    assert last["tracks"][0]["x"] == pytest.approx(WALKER.actors[0].box(44 / 15)[0], abs=5)


def test_track_follows_a_dragged_box_beside_what_moves(xdotool):
    with WebCamera() as camera, running(f"track {camera.address} --show") as (run, lines):
        next(lines)
        drag(xdotool, "http", (10, 92, 40, 24))
        recent = (line for line, _ in zip(lines, range(600), strict=False))
        assert any(track["y"] > 85 for line in recent for track in line["tracks"])
        xdotool("key q")
        run.communicate(timeout=60)
    assert run.returncode == 0
