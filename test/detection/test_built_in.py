"""`detector_model` in the tracker."""

import threading
import time

import numpy as np
import pytest
from clips import WALKER, frames, ids, track_all
from networks import write_network

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.tracking import MultiTracker, MultiTrackerSettings, SettingsError

FRAMES = frames()


@pytest.fixture
def network(tmp_path):
    return write_network(tmp_path / "net.onnx")


def watched(tracker, before=lambda: None):
    """The shapes of the images that its network is shown from now on."""
    model, shapes = tracker.built_in.model, []

    def detect(image, run=model.detect):
        shapes.append(image.shape[:2])
        before()
        return run(image)

    model.detect = detect
    return shapes


def test_on_a_recording_it_keeps_its_rate_and_a_run_repeats(network):
    first, second = (
        MultiTracker.from_method("auto", detector_model=network, detector_rate=2) for _ in range(2)
    )
    shapes = watched(second, lambda: time.sleep(0.05))
    history = track_all(first, FRAMES)
    assert track_all(second, FRAMES) == history
    assert shapes.count((120, 160)) == 6
    (last,) = history[-1]
    assert (ids(history), last.label) == ({1}, "traffic cone")
    assert last.box == pytest.approx(WALKER.actors[0].box(FRAMES[-1].stamp), abs=3)


def test_live_the_tracks_go_on_while_it_works_and_a_late_answer_is_carried_on(network, caplog):
    tracker, go = (
        MultiTracker(MultiTrackerSettings(detector_model=network), live=True),
        threading.Event(),
    )
    shapes = watched(tracker, lambda: go.wait(60))
    try:
        assert not any(track_all(tracker, FRAMES[15:38]))
    finally:
        go.set()
    time.sleep(0.5)
    assert len(shapes) == 1
    (track,) = tracker.update(FRAMES[38].image, FRAMES[38].stamp)
    assert track.label == "traffic cone"
    assert track.box == pytest.approx(WALKER.actors[0].box(FRAMES[38].stamp), abs=6)
    assert not caplog.text


@pytest.mark.parametrize(("fails", "cause"), [(False, "takes more than"), (True, "out of memory")])
def test_live_one_that_hangs_or_fails_is_reported_and_motion_takes_over(
    network, caplog, fails, cause
):
    tracker, go = (
        MultiTracker(MultiTrackerSettings(detector_model=network), live=True),
        threading.Event(),
    )

    def trouble():
        if fails:
            raise ValueError("out of memory")
        go.wait(60)

    watched(tracker, trouble)
    try:
        slowly = [tracker.update(each.image, 1.5 * each.stamp) for each in FRAMES]
    finally:
        go.set()
    assert [each.label for each in slowly[-1]] == [""]
    (message,) = caplog.messages
    assert cause in message
    assert cause in tracker.built_in.trouble


@pytest.mark.parametrize(("crops", "labels"), [(0, []), (1, ["traffic cone"])])
def test_a_crop_names_a_mover_that_is_too_small_in_the_whole_frame(tmp_path, crops, labels):
    stage = Stage([Actor((12, 16), (45, 45, 190), [(0, 80, 90), (3, 260, 150)])], 3, (480, 360))
    network = write_network(tmp_path / "net.onnx", least=9)
    tracker = MultiTracker.from_method("auto", detector_model=network, detector_crops=crops)
    history = track_all(tracker, frames(stage))
    assert all([each.label for each in tracks] == labels for tracks in history[20:])
    assert len(ids(history)) == crops


@pytest.mark.parametrize(("classes", "count"), [("car, Traffic Cone", 1), ("person", 0)])
def test_only_the_wanted_classes_are_tracked_of_either_detector(network, classes, count):
    inside = MultiTracker.from_method("auto", detector_model=network, detector_classes=classes)
    outside, frame = MultiTracker.from_method("auto", detector_classes=classes), FRAMES[20]
    assert len(track_all(inside, FRAMES)[-1]) == count
    found = [(*WALKER.actors[0].box(frame.stamp), 0.95)]
    assert len(outside.update(frame.image, 0, found, labels=["traffic cone"])) == count


def test_boxes_without_labels_cannot_pass_a_filter_and_that_is_said(caplog):
    tracker = MultiTracker.from_method("auto", detector_classes="person")
    assert not tracker.update(FRAMES[0].image, 0, [(10, 10, 20, 40, 0.95)])
    assert "they have no labels" in caplog.text


def test_a_class_that_the_model_lacks_is_refused_and_the_tracks_stay(network):
    tracker = MultiTracker.from_method("auto", detector_model=network)
    track_all(tracker, FRAMES[:30])
    with pytest.raises(SettingsError, match=r"no class 'people'\. It has person, traffic cone"):
        tracker.settings = MultiTrackerSettings(detector_model=network, detector_classes="people")
    assert ids(track_all(tracker, FRAMES[30:])) == {1}


def test_grey_frames_of_16_bits_reach_the_network(network):
    tracker = MultiTracker.from_method("auto", detector_model=network, unnamed_movers=True)
    history = track_all(tracker, FRAMES, lambda image: 100 * image[..., 2].astype(np.uint16))
    assert [each.label for each in history[-1]] == [""]
