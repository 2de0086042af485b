"""Depth as cameras send it, through the commands and the placing."""

import csv
import json
import struct

import bags
import cv2
import numpy as np
import pytest
from clips import WALKER, frames
from networks import write_network
from typer.testing import CliRunner

from benchmarks import hall, rgbd
from benchmarks.robot import on_a_drive
from tracker_node.cli.app import app
from tracker_node.media.bags.bag import Bag
from tracker_node.media.clip import Frame
from tracker_node.pipeline import messages

FRAMES, make = frames(), bags.make


def metres(seconds):
    """The walker comes nearer at a metre a second."""
    depths = np.full((120, 160), 9, np.float32)
    x, y, width, height = map(round, WALKER.actors[0].box(seconds))
    depths[y : y + height, max(x, 0) : max(x + width, 0)] = 6 - seconds
    depths[::5, ::3] = np.nan
    return depths


def millimetres(seconds):
    return np.uint16(1000 * np.nan_to_num(metres(seconds)))


def packed(header, values, stated, gain=0.0):
    data = struct.pack("<iff", 0, gain, 0) + cv2.imencode(".png", values)[1].tobytes()
    return make(
        "sensor_msgs/CompressedImage", header=header, format=stated, data=np.frombuffer(data, "u1")
    )


SENT = {
    "32FC1": lambda header, now: messages.image(make, header, metres(now)),
    "16UC1, smaller": lambda header, now: messages.image(make, header, millimetres(now)[::2, ::2]),
    "compressed": lambda header, now: packed(
        header, millimetres(now), "16UC1; compressedDepth png"
    ),
    "inverse": lambda header, now: packed(
        header, np.uint16(np.nan_to_num(1e4 / metres(now))), "32FC1; compressedDepth", 1e4
    ),
}


def tracked(folder, depth_of, *flags, topic="/cam/depth", every=1, shift=0.0, code=0):
    """Each depth image is recorded after the image that it is nearest to."""
    entries = bags.camera(FRAMES) + bags.beside(FRAMES, "/cam/camera_info", bags.lens)
    for seconds in (each.stamp + shift for each in FRAMES[::every]):
        message = depth_of(bags.header(Frame(0, seconds, None)), seconds)
        entries.append((topic, bags.EPOCH + round(seconds * 1e9) + 2 * bags.DELAY, message))
    bag, out = bags.write(folder / "run", entries), folder / "out.csv"
    arguments = "track", bag, "--depth-topic", "/cam/depth", "--out", out, *flags
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == code, result.stderr
    return [] if code else list(csv.DictReader(out.read_text().splitlines())), result.stderr


@pytest.mark.parametrize(
    ("kind", "timing"),
    [
        ("32FC1", {}),
        ("16UC1, smaller", {"every": 3, "shift": 0.03}),
        ("compressed", {"topic": "/cam/depth/compressedDepth"}),
        ("inverse", {}),
    ],
)
def test_each_kind_of_depth_gives_the_range_in_the_cameras_frame(tmp_path, kind, timing):
    rows, said = tracked(tmp_path, SENT[kind], **timing)
    for row in rows[-15:]:
        seconds = FRAMES[int(row["frame"]) - 1].stamp
        assert float(row["world_position_z"]) == pytest.approx(6 - seconds, abs=0.03)
        assert float(row["world_velocity_z"]) == pytest.approx(-1, abs=0.1)
        assert 0 < float(row["world_position_covariance_zz"]) < 0.01
    assert "Warning" not in said


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (metres(1)[:90], "the depth is 160x90 and the images are 160x120"),
        (FRAMES[0].image, "it is bgr8, not 16UC1"),
        (1000 * metres(1), "must be in metres"),
    ],
    ids=["another aspect", "colours", "floats in millimetres"],
)
def test_depth_that_cannot_be_right_gives_no_place_and_the_cause(tmp_path, values, cause):
    flags = "--pose-source", "fixed", "--camera-z", "9", "--camera-pitch", "1"
    rows, said = tracked(tmp_path, lambda header, _: messages.image(make, header, values), *flags)
    assert {row["world_position_x"] for row in rows} == {""}
    assert cause in " ".join(said.split())


def test_a_depth_topic_that_is_not_in_the_bag_is_refused(tmp_path):
    assert "topic /cam/depth" in tracked(tmp_path, SENT["32FC1"], topic="/other", code=1)[1]


def test_a_replay_with_a_detector_writes_what_the_node_publishes(tmp_path):
    flags = (
        "--detector-model",
        write_network(tmp_path / "net.onnx"),
        "--target-label",
        "traffic cone",
    )
    outputs = "--out-bag", tmp_path / "bag", "--out", tmp_path / "out.jsonl", "--no-debug-images"
    rows, _ = tracked(tmp_path, SENT["32FC1"], *flags, *outputs, "--target-frame", "cone")
    counts = {channel.topic: count for channel, count in Bag(tmp_path / "bag").counts.items()}
    placed = sum(bool(row["range"]) for row in rows)
    assert counts.pop("/world_tracks") == counts.pop("/obstacles") == len(FRAMES) - 1
    assert [counts[each] for each in ("/target/pose", "/target/odometry", "/tf")] == [placed] * 3
    (last,) = json.loads((tmp_path / "out.jsonl").read_text().splitlines()[-1])["tracks"]
    assert (last["label"], last["range"]) == ("traffic cone", float(rows[-1]["range"]))


@pytest.mark.parametrize(("source", "has_phantoms"), [("depth", False), ("ground", True)])
def test_with_depth_near_pillars_make_no_tracks(source, has_phantoms):
    clip = (
        rgbd.as_frame(number, each.seconds, each.image, hall.CAMERA.matrix, each.metres, each.body)
        for number, each in enumerate(hall.OUTINGS["empty"].shots(), 1)
    )
    boxes = np.mean([len(tracks) for tracks, _ in rgbd.surveyed(clip, range_source=source)])
    assert (boxes > 0.1) == has_phantoms


@pytest.mark.parametrize("name", ["KITTI-avenue", "7Scenes-redkitchen"])
@pytest.mark.slow
def test_a_real_drive_has_few_tracks_and_finds_a_pasted_walker(data, name, monkeypatch):
    monkeypatch.setenv("TRACKER_DATA", str(data))
    assert on_a_drive(name, "", 3)[1] <= 0.1
    assert on_a_drive(name, "across", 3)[0] >= 0.85
