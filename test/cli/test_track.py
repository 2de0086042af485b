import numpy as np
import pytest
from clips import frames, track_all, write_folder
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.media.inputs import open_clip
from tracker_node.media.mot import read_rows
from tracker_node.tracking import MultiTracker, MultiTrackerSettings


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_folder(tmp_path / "walk", frames())


def track(*arguments):
    return CliRunner().invoke(app, ["track", *arguments], env={"COLUMNS": "200"})


def test_it_writes_the_librarys_tracks_and_a_video(folder):
    (folder.parent / "s.yaml").write_text("seed: 5\nparticles: 32")
    options = "--fps 15 --config s.yaml --particles 64 --method cross_section --video v.mp4"
    result = track("walk", "--out", "new/t.txt", *options.split())
    assert result.exit_code == 0
    assert "1 track in 45 frames" in result.stdout
    history = track_all(MultiTracker.from_method("cross_section", seed=5, particles=64), frames())
    expected = [(n, each.id, *each.box) for n, tracks in enumerate(history, 1) for each in tracks]
    np.testing.assert_allclose(read_rows(folder.parent / "new/t.txt")[:, :6], expected, atol=0.006)
    assert len(list(open_clip(folder.parent / "v.mp4").frames())) == 45


def test_every_setting_is_a_flag():
    text = track("--help").stdout
    assert all(f"--{name.replace('_', '-')}" in text for name in MultiTrackerSettings.model_fields)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("gone.mp4 --out t.txt", "gone.mp4 does not exist"),
        ("scene:moon --out t.txt", "no generated scene 'moon'"),
        ("walk --out t.txt --method best", "method cannot be 'best'"),
        ("walk --out t.txt --config gone.yaml", "cannot read gone.yaml"),
        ("walk --out t.txt --fps 0", "frame rate"),
        ("walk --out t.txt --video v.doc", "use .mp4"),
        ("walk --out walk/1.png", "it is an input"),
        ("walk --out t.txt --start 9", "no readable frame from 9 s"),
        ("walk --out t.txt --start 2 --end 1", "not 2 to 1"),
        ("walk --out t.txt --topic /cam", "not a bag"),
        ("walk --out t.txt --out t.txt", "another output"),
        ("walk --out-bag walk", "it holds an input"),
        ("walk --out-bag t.bag", "name a folder"),
        ("walk --particles 16384 --max-objects 1024", "at most 2097152"),
        ("walk --out walk", "it is a folder"),
    ],
)
def test_a_mistake_is_one_clear_line_and_writes_nothing(folder, arguments, cause):
    result = track(*arguments.split())
    assert result.exit_code == 1
    assert cause in result.stderr
    assert list(folder.parent.iterdir()) == [folder]


def test_a_broken_picture_drops_that_frame_only(folder):
    (folder / "40.png").write_text("broken")
    result = track("walk", "--fps", "15", "--out", "t.txt")
    assert result.exit_code == 0
    assert "Dropped walk/40.png" in result.stderr
    rows = read_rows(folder.parent / "t.txt")
    assert rows[-7:, :2].tolist() == [[n, 1] for n in (38, 39, 41, 42, 43, 44, 45)]


def test_a_cut_keeps_the_frames_numbers(folder):
    assert (
        track("walk", "--fps", "15", "--start", "1", "--end", "2", "--out", "t.txt").exit_code == 0
    )
    numbers = read_rows(folder.parent / "t.txt")[:, 0]
    assert 16 < numbers.min() < numbers.max() == 30


def test_a_detection_file_with_raw_scores_guides_the_tracks(folder):
    (folder.parent / "det.txt").write_text(
        "".join(f"{n},-1,120,88,30,30,87.5\n" for n in range(1, 46))
    )
    assert track("walk", "--detections", "det.txt", "--out", "t.txt").exit_code == 0
    np.testing.assert_allclose(
        read_rows(folder.parent / "t.txt")[:, 1:6], [(1, 120, 88, 30, 30)] * 45, atol=2
    )


@pytest.mark.parametrize("stride", [1, 5])
def test_a_detector_that_sees_nothing_does_not_hand_over_to_motion(folder, stride):
    rows = (f"{n},-1,120,88,30,30,0.9\n" for n in range(20, 31, stride))
    (folder.parent / "det.txt").write_text("".join(rows))
    assert track("walk", "--fps", "3", "--detections", "det.txt", "--out", "t.txt").exit_code == 0
    found = read_rows(folder.parent / "t.txt")
    assert set(found[:, 1]) == {1}
    assert 20 <= found[0, 0] < 30 <= found[-1, 0] < 45


def test_a_shipped_file_is_found_by_name_and_says_what_a_video_cannot_use(folder):
    result = track("walk", "--config", "fixed_camera.yaml", "--end", "0.2")
    assert result.exit_code == 0
    assert "world settings are not used: walk has no usable camera_info" in result.stderr
    (folder.parent / "fixed_camera.yaml").write_text("particles: 1")
    assert "particles cannot be 1" in track("walk", "--config", "fixed_camera.yaml").stderr
