"""No slip, restart, second run or full disk loses a user's file."""

import json
import resource
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import bags
import pytest
from clips import frames
from streams import WebCamera
from typer.testing import CliRunner
from videos import write_video

from tracker_node.cli.app import app
from tracker_node.evaluation.sources import open_source
from tracker_node.media.bags.bag import Bag
from tracker_node.media.clip import DamagedInputError, InputError
from tracker_node.media.mot import read_rows
from tracker_node.media.outputs import locked

COMMAND = [sys.executable, "-m", "tracker_node.cli"]
SHORT = "scene:shadows --end 1.5"
BAGS = "--out-bag bag", "--out-bag b.mcap", "--bag-storage sqlite3 --out-bag bag"
IMAGES = [each.image for each in frames()[:20]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(arguments, code=0):
    result = CliRunner().invoke(app, arguments.split(), catch_exceptions=False)
    assert result.exit_code == code, result.stderr
    return result.stderr


def contents(path="."):
    files = [Path(path), *Path(path).rglob("*")]
    return {each: each.read_bytes() for each in files if each.is_file()}


def count_readable(path):
    count, is_video = 0, path.suffix in (".mp4", ".mkv", ".ts")
    with suppress(DamagedInputError):
        for _ in open_source(str(path)).frames() if is_video else Bag(path).records(["/tracks"]):
            count += 1
    return count


@pytest.mark.parametrize(
    "arguments",
    [
        *(f"track {SHORT} --out t.{suffix}" for suffix in ("txt", "csv", "jsonl")),
        *(f"track {SHORT} --video v.{suffix}" for suffix in ("mp4", "mov", "mkv", "avi", "ts")),
        f"track {SHORT} --no-debug-images --out-bag b.mcap",
        f"follow {SHORT} --box 9,9,20,20 --out t.txt",
        f"eval {SHORT} --json s.json",
        f"eval {SHORT} --report r.html",
    ],
)
def test_an_earlier_output_is_replaced_and_another_file_only_when_asked(arguments):
    for _ in range(2):
        run(arguments)
    path = Path(arguments.split()[-1])
    assert list(Path().iterdir()) == [path]
    write_video(path, IMAGES, container="mp4")
    recording = path.read_bytes()
    assert "--overwrite" in run(arguments, code=1)
    assert contents() == {path: recording}
    run(f"{arguments} --overwrite")
    assert path.read_bytes() != recording


@pytest.mark.parametrize("name", ["t.txt", "t.partial.txt"])
def test_another_trackers_rows_are_not_ours(name):
    Path(name).write_text("1,1,3.00,50.00,24.00,36.00,1,-1,-1,-1\n")
    assert f"cannot write to {name}" in run(f"track {SHORT} --out t.txt", code=1)


@pytest.mark.parametrize("source", ["seq", "seq/video.mp4"])
@pytest.mark.parametrize("name", ["gt/gt.txt", "det/det.txt", "groundtruth_rect.txt", "video.mp4"])
def test_what_belongs_to_the_input_is_never_replaced_even_if_we_wrote_it(source, name):
    run(f"track {SHORT} --video seq/video.mp4 --out seq/gt/gt.txt --out seq/det/det.txt")
    shutil.copy("seq/gt/gt.txt", "seq/groundtruth_rect.txt")
    before, flag = contents(), "--video" if name == "video.mp4" else "--out"
    assert "it is an input" in run(f"track {source} {flag} seq/{name} --overwrite", code=1)
    assert contents() == before


def test_no_flag_replaces_a_folder_that_is_no_bag():
    bags.write("flight", bags.camera(frames()[:3]))
    Path("flight/notes.txt").write_text("windy")
    assert "notes.txt" in run(f"track {SHORT} --out-bag flight --overwrite", code=1)


def test_a_sweep_leaves_another_folders_files_alone():
    Path("grid.yaml").write_text("sequences: [scene:shadows]")
    for name, said in ("best.yaml", "--overwrite"), ("trials.jsonl", "no sweep's journal"):
        Path(name).write_text("mine")
        before = contents()
        assert said in run("sweep grid.yaml --out .", code=1)
        assert contents() == before


@pytest.mark.parametrize(("name", "remedy"), [("t.json", ".jsonl"), ("t.mp4", "--video")])
def test_a_suffix_that_promises_another_format_is_refused(name, remedy):
    assert remedy in run(f"track {SHORT} --out {name}", code=1)


@pytest.mark.parametrize("arguments", [f"track {SHORT} --out link.txt", f"eval {SHORT} --json t"])
def test_a_second_run_on_one_output_is_refused(arguments):
    Path("link.txt").symlink_to("t")
    with locked([Path("t")]):
        assert "another run is writing it" in run(arguments, code=1)
    run(arguments)


@pytest.mark.parametrize("output", ["--out t.csv", "--video v.mkv", "--out-bag bag"])
def test_a_link_stays_and_its_target_gets_the_result(output):
    link, target = Path(output.split()[-1]), Path("disk/kept")
    link.symlink_to(target)
    for _ in range(2):
        run(f"track {SHORT} --no-debug-images {output}")
    assert link.is_symlink()
    assert list(target.parent.iterdir()) == [target]
    assert (
        target.read_text().startswith("frame,") if "csv" in output else count_readable(link) == 23
    )


def test_a_redirected_standard_output_is_added_to():
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        subprocess.run([*COMMAND, "track", *SHORT.split(), "--out", "/dev/stdout"], stdout=log)
    assert Path("log").read_text().startswith("earlier\n")
    assert read_rows(Path("log"))[-1, 0] == 23


@pytest.mark.variants
@pytest.mark.parametrize(
    "arguments",
    [
        f"track {SHORT} --video v.mp4",
        f"track {SHORT} --video v.mkv",
        *(f"track {SHORT} --no-debug-images {each}" for each in BAGS),
        f"eval {SHORT} --report r.html",
    ],
)
def test_a_disk_that_fills_at_the_very_end_is_an_error_and_keeps_the_earlier_result(arguments):
    run(arguments)
    name = arguments.split()[-1]
    before = contents(name)
    room = max(map(len, before.values())) * 95 // 100
    done = subprocess.run(
        [*COMMAND, *arguments.split()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout.count("Wrote")) == (1, 0)
    assert ".partial" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    assert contents(name) == before
    run(arguments)  # what the failure left is known as ours


@pytest.mark.variants
@pytest.mark.parametrize(("video", "bag"), [*zip(("v.mp4", "v.mkv", "v.ts"), BAGS, strict=True)])
def test_a_live_run_outlives_a_kill_and_a_restart_keeps_it(video, bag):
    outputs = f"--out t.jsonl --video {video} --no-debug-images {bag}"
    log, video, bag = Path("t.jsonl"), Path(video), Path(bag.split()[-1])

    def can_be_read():
        with suppress(InputError, OSError):
            return count_readable(video) >= 40 and log.read_text().count("\n") >= 90

    with WebCamera() as camera:
        with subprocess.Popen([*COMMAND, "track", camera.address, *outputs.split()]) as process:
            try:
                deadline = time.monotonic() + 120
                while not can_be_read():
                    assert process.poll() is None
                    assert time.monotonic() < deadline
                    time.sleep(0.2)
            finally:
                process.kill()
        first, counts = log.read_bytes(), [count_readable(each) for each in (video, bag)]
        assert "The earlier t.jsonl is now" in run(f"track {camera.address} {outputs} --end 0.3")
    assert min(counts) >= 40
    kept_log, *kept = (next(Path().glob(f"{p.stem}.2*{p.suffix}")) for p in (log, video, bag))
    assert kept_log.read_bytes() == first
    assert list(map(count_readable, kept)) == counts
    assert json.loads(log.read_text().splitlines()[-1])["frame"] < 15


@pytest.mark.parametrize(
    "arguments",
    [
        ["track", " rtsp://admin:hunter2@127.0.0.1:1/s ", "--timeout", "0.1"],
        ["track", "rtsp:/admin:hunter2@127.0.0.1:1/s"],
        ["track", "rtsp//admin:hunter2@127.0.0.1:1/s"],
        ["track", "'rtsp://admin:hunter2@127.0.0.1:1/s'"],
        ["follow", "admin:hunter2@127.0.0.1/s"],
        ["eval", "127.0.0.1/cam?pwd=hunter2"],
        ["track", "scene:shadows", "rtsp://admin:hunter2@127.0.0.1:1/s"],
        ["track", "scene:shadows", "--video", "rtsp://admin:hunter2@127.0.0.1:1/s.mp4"],
        ["track", "scene:shadows", "--config", "rtsp://admin:hunter2@127.0.0.1:1/s"],
    ],
)
def test_a_mistyped_or_misplaced_address_keeps_its_password(arguments):
    result = CliRunner().invoke(app, arguments, env={"COLUMNS": "200"}, catch_exceptions=False)
    assert result.exit_code in (1, 2)
    assert "hunter2" not in result.stderr + result.stdout
    assert not list(Path().iterdir())
