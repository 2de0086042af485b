"""Choosing the GPU, and giving it up."""

import gc
import logging
import sys

import pytest
from clips import BEHIND_A_WALL, frames, ids, track_all

from tracker_node.evaluation.scenes import SCENES
from tracker_node.kernels import gpu as opening
from tracker_node.tracking import (
    MultiTracker,
    MultiTrackerSettings,
    SettingsError,
    TargetTracker,
    TargetTrackerSettings,
)
from tracker_node.tracking.ensemble import Ensemble
from tracker_node.tracking.runtime import gpu_check, gpu_race
from tracker_node.tracking.runtime.gpu_race import Cost
from tracker_node.tracking.runtime.warm_up import warm_up

WALL, START = frames(BEHIND_A_WALL)[:30], (28, 50, 24, 40)
ILLEGAL_ADDRESS = 700


@pytest.fixture(autouse=True)
def no_earlier_race(monkeypatch, tmp_path):
    monkeypatch.setattr(gpu_race, "cache_root", lambda: tmp_path)


def doctor():
    for package in "av", "typer", "yaml":
        pytest.importorskip(package, reason=f"the command needs {package}")
    from typer.testing import CliRunner

    from tracker_node.cli.app import app

    return CliRunner().invoke(app, ["doctor"])


def warnings_in(caplog):
    return [each.getMessage() for each in caplog.records if each.levelno >= logging.WARNING]


@pytest.mark.parametrize(
    ("on_gpu", "name"),
    [(Cost(1.9, 4), "cuda"), (Cost(2.5, 1), "cuda"), (Cost(2.5, 3), "cpu"), (Cost(9, 1), "cpu")],
)
def test_auto_takes_a_gpu_that_is_faster_or_frees_the_cpu(on_gpu, name, monkeypatch):
    costs = {"cpu": Cost(2, 4), "cuda": on_gpu}
    monkeypatch.setattr(gpu_race, "_cost", lambda backend, *_: costs[backend.name])
    tracker = MultiTracker()
    track_all(tracker, WALL[:2])
    assert (tracker.backend.name, tracker.backend.failed) == (name, False)
    assert "at 320x160" in tracker.backend.reason


@pytest.mark.parametrize("settings", [MultiTrackerSettings(), TargetTrackerSettings()])
def test_a_race_is_run_once_for_a_frame_size(gpu, settings, tmp_path):
    def launches_in_race(shape):
        before = gpu.device.counts["launches"]
        assert min(min(gpu_race.race(gpu, settings, shape))) > 0
        return gpu.device.counts["launches"] - before

    assert launches_in_race((60, 80, 3))
    assert not launches_in_race((60, 80, 3))
    next(tmp_path.rglob("*.json")).write_text("[[1")
    assert launches_in_race((60, 80, 3))
    assert launches_in_race((16, 16, 1))


@pytest.mark.parametrize("method", ["spg", "selective_bat", "bat"])
def test_sequential_methods_stay_on_the_cpu_unless_told(method):
    following = TargetTrackerSettings(method=method)
    assert TargetTracker(following).backend.name == "cpu"
    assert Ensemble(MultiTrackerSettings(), following).new_target().backend.name == "cpu"
    assert TargetTracker.from_method(method, backend="cuda").backend.name == "cuda"


def test_a_fault_falls_back_to_the_cpu_and_the_objects_keep_their_ids(controls):
    tracker = MultiTracker.from_method("auto", backend="cuda", working_size=320)
    clip = frames(SCENES["light_change"])[:70]
    before = track_all(tracker, clip[:35])
    controls.fault = ILLEGAL_ADDRESS
    after = track_all(tracker, clip[35:])
    assert (tracker.backend.name, tracker.backend.failed) == ("cpu", True)
    assert "ILLEGAL_ADDRESS" in tracker.backend.reason
    assert ids(after[-1:]) == ids(before[-1:]) == {1, 2}


@pytest.mark.parametrize("detects", [False, True])
def test_followed_targets_outlive_a_fault_which_is_said_once(controls, caplog, capfd, detects):
    ensemble = Ensemble(MultiTrackerSettings(backend="cuda"), TargetTrackerSettings())
    ensemble.detects = detects
    track_all(ensemble, WALL[:1])
    for _ in range(2):
        ensemble.follow_box(START)
    track_all(ensemble, WALL[1:4])
    controls.fault = ILLEGAL_ADDRESS
    followed = [each.box[:2] for each in track_all(ensemble, WALL[4:])[-1] if each.followed]
    assert followed == [pytest.approx(BEHIND_A_WALL.truth(0).boxes[29, 2:4], abs=4)] * 2
    del ensemble
    gc.collect()
    assert len(warnings_in(caplog)) == 1
    assert not capfd.readouterr().err


def test_a_fault_while_drawing_is_survived(controls):
    tracker = MultiTracker.from_method("auto", backend="cuda")
    track_all(tracker, WALL[:3])
    controls.fault = ILLEGAL_ADDRESS
    assert not tracker.inspect().foreground().any()
    assert tracker.backend.name == "cpu"


def test_a_gpu_with_wrong_results_is_a_warning(controls, monkeypatch, caplog):
    controls.skipped = b"network_convolve"
    monkeypatch.setattr(gpu_check, "_passed", set())
    warm_up(MultiTrackerSettings())
    backend = MultiTracker().backend
    assert (backend.name, backend.failed) == ("cpu", True)
    assert ["network.convolve differs" in each for each in warnings_in(caplog)] == [True]
    with pytest.raises(SettingsError, match=r"cannot be 'cuda'.*convolve"):
        MultiTracker.from_method("auto", backend="cuda")
    assert doctor().exit_code == 1


@pytest.fixture
def broken_import(monkeypatch):
    class Broken:
        def find_spec(self, name, *_):
            if name == module:
                raise AttributeError("numpy lacks a name\n" + "and so on\n" * 450)

    module = "tracker_node.kernels.cuda.backend"
    monkeypatch.delitem(sys.modules, module, raising=False)
    monkeypatch.setattr(sys, "meta_path", [Broken(), *sys.meta_path])


def test_any_error_on_importing_falls_back(broken_import, caplog):
    assert MultiTracker().backend.failed
    (warning,) = warnings_in(caplog)
    assert "numpy lacks a name" in warning
    assert "numpy<2.5" not in warning
    assert len(warning) < 500


def test_too_new_a_numpy_is_named_as_the_cause(broken_import, monkeypatch):
    monkeypatch.setattr(opening, "_TOO_NEW_NUMPY", "1.0.0")
    assert 'pip install "numpy<2.5"' in MultiTracker().backend.reason


@pytest.mark.parametrize(
    ("version", "capability", "jetson", "extra"),
    [
        ((12, 4), (8, 9), False, "cuda12"),
        ((13, 0), (6, 1), False, "cuda12"),
        ((12, 6), (8, 7), True, "jetpack6"),
        ((13, 0), (11, 0), True, "cuda13"),
    ],
)
def test_a_missing_extra_is_named_and_is_no_failure(
    version, capability, jetson, extra, monkeypatch, tmp_path
):
    monkeypatch.setattr(opening, "driver_version", lambda: version)
    monkeypatch.setattr(opening, "_capability", lambda: capability)
    monkeypatch.setattr(opening, "find_spec", lambda name: None)
    monkeypatch.setattr(opening, "_JETSON_RELEASE", tmp_path if jetson else tmp_path / "none")
    backend = MultiTracker().backend
    assert f"`{extra}`" in backend.reason
    assert not backend.failed


def test_the_doctor_checks_and_times_both(monkeypatch):
    pytest.importorskip("av", reason="the command needs av")
    monkeypatch.setattr("tracker_node.cli.doctor._FRAMES", 4)
    result = doctor()
    assert result.exit_code == 0
    assert all(text in result.stdout for text in ("fits", "the CPU's results", "on cpu", "on cuda"))
