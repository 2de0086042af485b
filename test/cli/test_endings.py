"""Runs that cannot go to their end."""

import json
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress
from fractions import Fraction

import av
import pytest
from clips import frames
from processes import interrupt_again_and_again
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.evaluation.sources import open_source
from tracker_node.media.bags.bag import Bag
from tracker_node.media.clip import DamagedInputError
from tracker_node.media.mot import read_rows
from tracker_node.tracking.runtime.warm_up import COMPILING

COMMAND = [sys.executable, "-m", "tracker_node.cli", "track", "scene:demo"]


def readable(items):
    found = []
    with suppress(DamagedInputError):
        found.extend(items)
    return found


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("v.avi", "mpeg4", {}),
        ("v.mkv", "libx264", {}),
        ("v.mp4", "libx264", {"movflags": "faststart"}),
    ],
)
def test_a_truncated_video_gives_its_rows_a_warning_and_an_exit_code(
    tmp_path, name, codec, options
):
    path, out = tmp_path / name, tmp_path / "t.txt"
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream(codec, Fraction(15), width=160, height=120, bit_rate=10**6)
        for frame in frames():
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame.image, format="bgr24")))
        container.mux(stream.encode(None))
    assert len(list(open_source(str(path)).frames())) == 45
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    result = CliRunner().invoke(app, ["track", str(path), "--out", str(out)])
    assert result.exit_code == 3
    assert f"warning: {path} is damaged" in result.stderr
    assert 25 < read_rows(out)[-1, 0] < 45


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_leaves_valid_outputs_that_agree_and_the_earlier_result(tmp_path, number):
    earlier = '{"format_version": 1, "frame": 1, "stamp": 0.0, "tracks": []}\n'
    (tmp_path / "t.jsonl").write_text(earlier)
    outputs = ["--out", "t.jsonl", "--video", "v.mp4", "--out-bag", "out"]
    process, partial = (
        subprocess.Popen([*COMMAND, *outputs], cwd=tmp_path),
        tmp_path / "t.partial.jsonl",
    )
    while not (partial.exists() and partial.stat().st_size > 3000):
        assert process.poll() is None
        time.sleep(0.02)
    assert interrupt_again_and_again(process, number) == 130
    count = len([json.loads(line) for line in partial.read_text().splitlines()])
    assert (tmp_path / "t.jsonl").read_text() == earlier
    assert len(list(open_source(str(tmp_path / "v.partial.mp4")).frames())) == count < 360
    assert len(list(Bag(tmp_path / "out.partial").records(["/tracks"]))) == count


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_while_compiling_ends_before_the_compiling_does(tmp_path, monkeypatch, number):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    process = subprocess.Popen(COMMAND, stderr=subprocess.PIPE, text=True)
    assert process.stderr.readline().strip() == COMPILING
    assert interrupt_again_and_again(process, number) == 130
    assert process.communicate()[1] == "interrupted\n"
    assert len(list(tmp_path.rglob("*.nbi"))) < 5


@pytest.mark.variants
@pytest.mark.parametrize(
    ("flag", "name", "room", "count"),
    [
        ("--out", "t.txt", 9_001, lambda path: len(read_rows(path))),
        ("--video", "t.mp4", 150_001, lambda path: len(readable(open_source(str(path)).frames()))),
        (
            "--out-bag",
            "t.mcap",
            15_000_001,
            lambda path: len(readable(Bag(path).records(["/tracks"]))),
        ),
    ],
)
def test_a_full_disk_leaves_valid_output_and_the_earlier_result(tmp_path, flag, name, room, count):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    CliRunner().invoke(app, ["track", "scene:demo", flag, str(tmp_path / name), "--end", "0.1"])
    earlier = (tmp_path / name).read_bytes()
    done = subprocess.run(
        [*COMMAND, flag, name],
        cwd=tmp_path,
        preexec_fn=limit,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 1
    assert "File too large" in done.stderr
    assert "Traceback" not in done.stderr
    assert (tmp_path / name).read_bytes() == earlier
    (partial,) = set(tmp_path.iterdir()) - {tmp_path / name}
    assert count(partial) > 10
