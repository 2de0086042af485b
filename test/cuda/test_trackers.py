"""Whole trackers, and their traffic with the driver."""

from itertools import islice

import numpy as np
import pytest
from clips import BEHIND_A_WALL, SEEDS, WALKER, frames, track_all
from devices import busiest, squares, tracks_on

from benchmarks.gpu_trial.footage import read_video, without_identities
from tracker_node.evaluation.alterations import flying_camera
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.scenes import SCENES
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.kernels import Backend
from tracker_node.kernels.cuda.stage import Stage
from tracker_node.kernels.gpu import open_cuda
from tracker_node.tracking import MultiTrackerSettings, TargetTracker, TargetTrackerSettings
from tracker_node.tracking.ensemble import Ensemble
from tracker_node.tracking.target.pursuit import Pursuit

WALL, START = frames(BEHIND_A_WALL)[:30], (28, 50, 24, 40)
PAPERS = "subband_fusion", "dual_tree", "wavelet_packet"


def scores(clip, truth, **settings):
    runs = (run(MultiTrackerSettings(backend=name, **settings), clip) for name in ("cpu", "cuda"))
    return [score(without_identities(truth), each.boxes, len(clip)).box_f1 for each in runs]


@pytest.mark.slow
def test_pets_keeps_its_score(pets):
    clip, truth = list(islice(read_video(pets), 25)), read_truth(pets)
    each = [scores(clip, truth, seed=seed) for seed in SEEDS]
    wanted, found = np.mean(each, axis=0)
    assert found > max(wanted - 5, 70)


def test_the_multi_tracker_matches_over_a_few_frames(gpu):
    clip, settings = list(squares(1, 16))[:9], {"particles": 19, "confirm_time": 0.1}
    wanted, found = (list(tracks_on(each, clip, **settings)) for each in (Backend(), gpu))
    assert [[t.id for t in each] for each in found] == [[t.id for t in each] for each in wanted]
    assert found[-1][0].box == pytest.approx(wanted[-1][0].box, abs=0.1)


@pytest.mark.parametrize("method", ["auto", "asvho"])
def test_the_target_tracker_matches_over_a_few_frames(gpu, method):
    first, *rest = list(squares(1, 8))[5:]
    settings, states = TargetTrackerSettings(method=method, particles=19), []
    for backend in Backend(), gpu:
        pursuit = Pursuit(backend, settings, first, np.float32([10, 11, 10, 10, 0, 0, 0, 0, 0]))
        for frame in rest:
            pursuit.step(frame, 0.1)
        states.append(pursuit.sighting.state)
    assert states[0][0] > 11
    np.testing.assert_allclose(states[1], states[0], atol=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", *PAPERS])
def test_a_flying_camera_scores_as_on_the_cpu(method):
    stage = SCENES["crossing"]
    flown, truth = flying_camera(frames(stage), stage.truth(0))
    wanted, found = scores(list(islice(flown, 70)), truth, method=method)
    assert found > max(wanted - 8, 50)


@pytest.mark.parametrize("method", ["auto", "vsir", "asvho", "spg", "selective_bat"])
def test_a_target_is_held_and_a_steady_frame_allocates_nothing(method):
    tracker, tracks = TargetTracker.from_method(method, backend="cuda"), []
    tracker.start(WALL[0].image, START, 0.0)
    steps = (tracks.append(tracker.update(each.image, each.stamp)) for each in WALL[1:])
    steady = busiest(tracker.backend.kernels.device, steps, skipped=2)
    assert tracks[-1].box[:2] == pytest.approx(BEHIND_A_WALL.truth(0).boxes[29, 2:4], abs=5)
    assert not steady["allocations"]
    if method == "auto":
        assert steady["waits"] <= 8
        assert steady["launches"] <= 70
        assert steady["bytes down"] < 40_000


@pytest.mark.parametrize("count", [1, 40])
def test_a_frame_waits_five_times_whatever_the_number_of_objects(gpu, count):
    clip, shown = list(squares(count, 30, side=16)), []
    # Lanes of traffic would make it vote now and then on whether the camera sets off.
    tracks = tracks_on(gpu, clip, min_size=0.0, working_size=2048, camera_motion=False)
    steady = busiest(gpu.device, map(shown.append, tracks), skipped=20)
    assert len(shown[-1]) == count
    assert not steady["allocations"]
    assert steady["waits"] <= 5
    assert steady["copies"] <= 12
    assert steady["launches"] <= 25
    assert steady["bytes up"] < clip[0].nbytes + 16_000 + 8_000 * count
    # The votes and the flow grow with the frame, and the histograms with the objects.
    assert steady["bytes down"] < 42_000 + clip[0].nbytes // 2 + 3_000 * count


def test_a_frame_of_a_travelling_camera_waits_five_times_too(gpu):
    flown, _ = flying_camera(frames(WALKER), WALKER.truth(0))
    tracks, shown = tracks_on(gpu, (each.image for each in islice(flown, 30))), []
    assert busiest(gpu.device, map(shown.append, tracks), skipped=15)["waits"] <= 5
    assert all(shown[15:])


def test_no_block_is_idle(controls, gpu):
    flown, _ = flying_camera(frames(WALKER), WALKER.truth(0))
    assert any(list(tracks_on(gpu, (each.image for each in flown))))
    tracker = TargetTracker.from_method("auto", backend="cuda")
    tracker.start(WALL[0].image, START, 0.0)
    track_all(tracker, WALL[1:3])
    assert controls.idle_blocks <= len(frames(WALKER))  # nothing is bridged below the last row


def test_shared_memory_gives_the_same_tracks_with_no_copy(controls):
    found, copies = [], []
    for controls.integrated in 0, 1:
        gpu = open_cuda()
        found.append(list(tracks_on(gpu, squares(2, 14))))
        copies.append(gpu.device.counts["copies"])
    assert found[0] == found[1]
    assert [each.id for each in found[0][-1]] == [1, 2]
    assert copies[0] > copies[1] == 0


def test_graphs_change_nothing_but_the_number_of_launches(monkeypatch):
    flown, _ = flying_camera(frames(WALKER), WALKER.truth(0))
    clip, with_graphs, without = (
        [each.image for each in islice(flown, 14)],
        open_cuda(),
        open_cuda(),
    )
    found = list(tracks_on(with_graphs, clip))
    monkeypatch.setattr("tracker_node.kernels.cuda.chains._SHORTEST", 10**6)
    assert found == list(tracks_on(without, clip))
    assert with_graphs.device.counts["revisions"]
    assert with_graphs.device.counts["launches"] < 0.7 * without.device.counts["launches"]


def test_followed_targets_share_the_frame_their_waits_and_their_launches():
    traffic, boxes = {}, {}
    for count in 1, 4:
        ensemble = Ensemble(MultiTrackerSettings(backend="cuda"), TargetTrackerSettings())
        ensemble.detects = False
        track_all(ensemble, WALL[:1])
        for _ in range(count):
            ensemble.follow_box(START)
        steps = (ensemble.update(each.image, each.stamp) for each in WALL[1:8])
        traffic[count] = busiest(ensemble.automatic.backend.kernels.device, steps, skipped=4)
        boxes[count] = [each.box for each in ensemble.tracks]
    assert boxes[4] == 4 * boxes[1]
    assert traffic[4]["waits"] == traffic[1]["waits"]
    assert traffic[4]["launches"] < 3 * traffic[1]["launches"]
    assert traffic[4]["bytes up"] < 2 * WALL[0].image.nbytes


@pytest.mark.parametrize("channels", [slice(3), slice(1)], ids=["colour", "grey"])
def test_no_table_is_read_before_it_has_come_back(monkeypatch, channels):
    flown, _ = flying_camera(frames(WALKER), WALKER.truth(0))
    clip = [np.ascontiguousarray(each.image[..., channels]) for each in islice(flown, 25)]
    found, add_result = list(tracks_on(open_cuda(), clip)), Stage.add_result

    def spoiling(stage, table, is_read):
        description = add_result(stage, table, is_read)
        table.fill(1)
        return description

    monkeypatch.setattr(Stage, "add_result", spoiling)
    assert any(found)
    assert found == list(tracks_on(open_cuda(), clip))
