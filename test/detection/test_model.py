"""Each layout, on real onnxruntime. scripts/check_exports.py holds them to real exports."""

import os
import subprocess
import sys

import numpy as np
import pytest
from networks import LAYOUTS, SCORE, write_network

from tracker_node.detection.crops import choose_windows, with_crop
from tracker_node.detection.layouts import Found
from tracker_node.detection.model import Model
from tracker_node.tracking import MultiTracker, SettingsError

BOX = 180, 40, 260, 100


def detected(path, box=BOX, shape=(180, 320)):
    image = np.full((*shape, 3), 110, np.uint8)
    image[box[1] : box[3], box[0] : box[2]] = 45, 45, 190
    model = Model(path, 1, may_use_gpu=True)
    found = model.detect(image)
    return found, [model.names[each] for each in found.classes]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_box_in_the_images_pixels_with_its_name(tmp_path, layout):
    write_network(path := tmp_path / "net.onnx", layout)
    found, labels = detected(path)
    assert (labels, found.scores) == (["traffic cone"], pytest.approx([SCORE], abs=0.01))
    assert found.boxes[0] == pytest.approx(BOX, abs=1.5)
    assert not detected(path, (0, 0, 0, 0))[1]


@pytest.mark.parametrize("layout", ["plain", "detr"])
@pytest.mark.parametrize(
    "export",
    [{"shape": "N, 3, H, W"}, {"shape": "2, 3, 96, 224"}, {"kind": "float16"}],
    ids=["any size", "a wide batch", "half"],
)
def test_other_inputs_give_the_same_box_in_an_upright_image(tmp_path, layout, export):
    write_network(path := tmp_path / "net.onnx", layout, **export)
    assert detected(path, shape=(400, 300))[0].boxes[0] == pytest.approx(BOX, abs=3)


@pytest.mark.parametrize(
    ("names", "label"),
    [("", "1"), ('{"0": "a", "1": "b", "2": "c"}', "b"), ("['a', 'b', 'c']", "b")],
)
def test_names_may_be_json_or_missing(tmp_path, names, label):
    write_network(path := tmp_path / "net.onnx", names=names)
    assert detected(path)[1] == [label]


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        ({"layout": ({"output0": np.ones((1, 1000, 9))}, {})}, r"no detector .* \[1, 1000\]"),
        ({"task": "obb"}, "for 'obb'"),
        ({"shape": "1, 6, 160, 160"}, r"takes one image of floats, .* \[1, 6, 160, 160\]"),
        ({"kind": "uint8"}, "uint8"),
        ({"names": "person car"}, "`names` are no list"),
        ({"names": "['one']"}, "no detector"),
    ],
)
def test_a_network_that_is_no_detector_is_refused_with_the_cause(tmp_path, export, cause):
    with pytest.raises(SettingsError, match=f"detector_model cannot be .*{cause}"):
        MultiTracker.from_method("auto", detector_model=write_network(tmp_path / "n", **export))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("gone.onnx", None, "no such file"),
        ("empty.onnx", b"", "no ONNX model"),
        ("pointer.onnx", b"version https://git-lfs", "no ONNX model"),
        ("yolo11n.pt", b"PK", "export it to ONNX"),
    ],
)
def test_a_file_that_is_no_network_is_refused_with_the_cause(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(SettingsError, match=cause):
        MultiTracker.from_method("auto", detector_model=str(tmp_path / name))


def test_onnxruntime_is_told_not_to_report_before_it_is_imported(tmp_path):
    program = """
import os, pathlib, sys
def note(event, arguments):
    if event == "import" and arguments[0] == "onnxruntime":
        print(os.environ.get("ORT_DISABLE_TELEMETRY"), flush=True)
        os._exit(0)
sys.addaudithook(note)
from tracker_node.detection.model import Model
Model(pathlib.Path(sys.argv[1]), 1, False)
"""
    variables = {name: value for name, value in os.environ.items() if "TELEMETRY" not in name}
    command = [sys.executable, "-c", program, write_network(tmp_path / "net.onnx")]
    assert subprocess.check_output(command, env=variables, text=True) == "1\n"


def test_a_crop_serves_all_the_small_movers_in_it_and_no_large_one():
    movers = np.array([(0, 0, 300, 300), (5, 5, 15, 25), (30, 30, 40, 50), (900, 400, 910, 420)])
    first, second = choose_windows(movers, (1280, 720), 5)
    assert (first.tolist(), second.tolist()) == ([0, 0, 160, 90], [825, 365, 985, 455])


def test_a_box_that_its_crop_cuts_is_left_out():
    boxes = np.array([(0, 10, 20, 30), (140, 10, 160, 30.0)])
    nothing, crop = Found(boxes[:0], *np.zeros((2, 0))), Found(boxes, *np.ones((2, 2)))
    found = with_crop(nothing, crop, np.array([0, 50, 160, 140]), (1280, 720))
    assert found.boxes.tolist() == [[0, 60, 20, 80]]
