"""Whole trackers at real sizes: on a GPU, or else as one serial thread."""

from collections import Counter, defaultdict
from itertools import islice

import numpy as np
import pytest
from clips import BEHIND_A_WALL, SEEDS, frames, ids, track_all
from devices import EVERY_METHOD, squares, tracks_on
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.evaluation.alterations import flying_camera
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.scenes import SCENES
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.kernels.comparison import RecordingBackend
from tracker_node.kernels.cuda import masks
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import (
    MultiTracker,
    MultiTrackerSettings,
    SettingsError,
    TargetTracker,
    TargetTrackerSettings,
)
from tracker_node.tracking.ensemble import Ensemble
from tracker_node.tracking.runtime import backend_choice
from tracker_node.tracking.runtime.sample_clips import run_sample_clips

WALL, START = frames(BEHIND_A_WALL)[:30], (28, 50, 24, 40)


def counts_by_frame(device, steps):
    counts, before = [], Counter(device.counts)
    for _ in steps:
        counts.append(device.counts - before)
        before = Counter(device.counts)
    return counts


def most(counts):
    return {key: max(each[key] for each in counts) for key in set().union(*counts)}


@pytest.mark.parametrize("settings", EVERY_METHOD, ids=lambda each: each.method)
def test_every_call_of_the_sample_clips_matches(gpu, settings):
    calls = defaultdict(list)
    run_sample_clips(
        RecordingBackend(lambda call: calls[call.name].append(call.difference(gpu))), settings
    )
    assert calls
    # Now and then a window's samples lie on the cells' edges, and rounding alone picks the cells.
    for differences in calls.values():
        found = list(filter(None, differences))
        assert len(found) <= len(differences) // 15, found


def test_pets_keeps_its_score(pets):
    clip, truth = list(islice(open_clip(pets).frames(), 250)), read_truth(pets)
    scores = {
        name: [
            score(truth, run(MultiTrackerSettings(backend=name, seed=seed), clip).boxes, 250).box_f1
            for seed in SEEDS
        ]
        for name in ("cpu", "cuda")
    }
    assert np.mean(scores["cuda"]) > max(np.mean(scores["cpu"]) - 5, 70)


@pytest.mark.parametrize("method", ["auto", "subband_fusion", "dual_tree", "wavelet_packet"])
def test_a_flying_camera_scores_as_on_the_cpu(method):
    stage = SCENES["crossing"]
    flown, truth = flying_camera(frames(stage), stage.truth(0))
    flown = list(flown)
    runs = (
        run(MultiTrackerSettings(method=method, backend=name), flown) for name in ("cpu", "cuda")
    )
    wanted, found = (score(truth, each.boxes).box_f1 for each in runs)
    assert found > max(wanted - 8, 50)


@pytest.mark.parametrize("method", ["auto", "vsir", "asvho", "spg", "selective_bat"])
def test_a_target_is_held_and_a_steady_frame_allocates_nothing(method):
    tracker = TargetTracker.from_method(method, backend="cuda")
    tracker.start(WALL[0].image, START, 0.0)
    tracks = []
    steps = (tracks.append(tracker.update(each.image, each.stamp)) for each in WALL[1:])
    steady = most(counts_by_frame(tracker.backend.kernels.device, steps)[1:])
    assert tracks[-1].box[:2] == pytest.approx(BEHIND_A_WALL.truth(0).boxes[29, 2:4], abs=5)
    assert "allocations" not in steady
    if method == "auto":
        assert steady["launches"] <= 70
        assert steady["synchronisations"] <= 20
        assert steady["bytes down"] < 40_000


def test_the_traffic_of_a_frame_is_bounded_whatever_the_number_of_objects(gpu):
    traffic = {}
    for count in 1, 100:
        clip, shown = list(squares(count, 30, side=16)), []
        steps = map(shown.append, tracks_on(gpu, clip, min_size=0.0, camera_motion=False))
        traffic[count] = steady = most(counts_by_frame(gpu.device, steps)[20:])
        assert len(shown[-1]) == count
        assert "allocations" not in steady
        assert steady["bytes up"] < clip[0].nbytes + 16_000 + 8_000 * count
        assert steady["bytes down"] < 16_000 + 4_500 * count
    for kind, bound in {
        "launches": 50,
        "uploads": 25,
        "downloads": 15,
        "synchronisations": 15,
    }.items():
        assert traffic[100][kind] == traffic[1][kind] <= bound


def test_a_frame_goes_up_once_for_all_trackers():
    ensemble = Ensemble(MultiTrackerSettings(backend="cuda"), TargetTrackerSettings())
    ensemble.update(WALL[0].image, 0.0)
    for _ in range(3):
        ensemble.follow_box(START)
    device, sent = ensemble.automatic.backend.kernels.device, []
    write = device.write
    device.write = lambda source, target: (sent.append(source.shape), write(source, target))
    ensemble.update(WALL[1].image, 0.1)
    assert sent == [WALL[1].image.shape]


def fail(tracker, monkeypatch):
    """As the driver does after an illegal address: every later call fails."""

    def refuse():
        raise RuntimeError("CUDA_ERROR_ILLEGAL_ADDRESS")

    monkeypatch.setattr(tracker.backend.kernels.device, "_synchronise", refuse)


def test_a_fault_falls_back_to_the_cpu_and_the_object_keeps_its_id(monkeypatch, caplog):
    tracker, clip = MultiTracker(), frames(SCENES["light_change"])[:70]
    before = track_all(tracker, clip[:35])
    assert tracker.backend.name == "cuda"
    fail(tracker, monkeypatch)
    after = track_all(tracker, clip[35:])
    assert (tracker.backend.name, tracker.backend.failed) == ("cpu", True)
    assert "ILLEGAL_ADDRESS" in tracker.backend.reason
    assert "ILLEGAL_ADDRESS" in caplog.text
    assert ids(after[-1:]) == ids(before[-1:]) == {1, 2}


def test_a_followed_target_outlives_a_fault(monkeypatch):
    tracker = TargetTracker()
    tracker.start(WALL[0].image, START, 0.0)
    track_all(tracker, WALL[1:15])
    fail(tracker, monkeypatch)
    last = track_all(tracker, WALL[15:])[-1]
    assert tracker.backend.failed
    assert last.box[:2] == pytest.approx(BEHIND_A_WALL.truth(0).boxes[29, 2:4], abs=4)


def test_a_fault_while_drawing_is_survived(monkeypatch):
    tracker = MultiTracker()
    track_all(tracker, WALL[:3])
    fail(tracker, monkeypatch)
    assert not tracker.inspect().foreground().any()
    assert tracker.backend.name == "cpu"


def test_a_gpu_with_wrong_results_is_not_taken(monkeypatch):
    def off_by_one(device, mask, needed, out):
        right(device, mask, needed + 1, out)

    right = masks.count_filter
    monkeypatch.setattr(masks, "count_filter", off_by_one)
    monkeypatch.setattr(backend_choice, "_passed", set())
    backend = MultiTracker().backend
    assert backend.name == "cpu"
    assert "masks.count_filter differs" in backend.reason
    with pytest.raises(SettingsError, match=r"cannot be 'cuda'.*count_filter"):
        MultiTracker.from_method("auto", backend="cuda")
    assert CliRunner().invoke(app, ["doctor"]).exit_code == 1


def test_the_doctor_checks_and_times_both():
    result = CliRunner().invoke(app, ["doctor"])
    assert result.exit_code == 0
    assert all(text in result.stdout for text in ("the CPU's results", "on cpu", "on cuda"))


def test_the_host_cannot_read_a_device_array_by_accident(gpu):
    values = np.arange(24, dtype=np.float32).reshape(2, 3, 4)
    array = gpu.upload(values)
    np.testing.assert_array_equal(gpu.download(array[-1][1:]), values[-1][1:])
    with pytest.raises(TypeError):
        np.sum(array)
