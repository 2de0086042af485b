import numpy as np
import pytest
from clips import frames, ids

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.filters import boxes as box_math
from tracker_node.tracking import MultiTracker, MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.ensemble import Ensemble

STAGE = Stage(
    [
        Actor((24, 50), (45, 45, 190), [(0, 30, 80), (2, 170, 90), (4, 200, 200)]),
        Actor((24, 50), (170, 80, 40), [(0, 270, 60)]),
    ],
    seconds=4,
    rate=30,
)
FRAMES = frames(STAGE)
LABELS = ["walker", "stander"]


def boxes(stamp):
    return [(*actor.box(stamp), 0.95) for actor in STAGE.actors]


def test_detections_give_births_sizes_and_labels_even_to_what_never_moves():
    tracker = MultiTracker()
    history = [tracker.update(f.image, f.stamp, boxes(f.stamp), labels=LABELS) for f in FRAMES]
    assert all(
        [(each.id, each.label) for each in tracks] == list(enumerate(LABELS, 1))
        for tracks in history
    )
    np.testing.assert_allclose(
        [each.box for each in history[-1]], np.array(boxes(FRAMES[-1].stamp))[:, :4], atol=3
    )


def test_a_detector_at_3_hz_and_200_ms_late_gives_tracks_at_camera_rate():
    tracker, overlaps, history = MultiTracker(), [], []
    for index, frame in enumerate(FRAMES):
        then = frame.stamp - 0.2
        answer = {"detections": boxes(then), "detections_stamp": then} if index % 10 == 6 else {}
        history.append(tracker.update(frame.image, frame.stamp, **answer))
        if index >= 30:
            found, true = np.array([each.box for each in history[-1]]), np.array(boxes(frame.stamp))
            overlaps.append(
                box_math.ious(box_math.from_corner(true), box_math.from_corner(found)).max(axis=1)
            )
    assert len(ids(history[30:])) == 2
    assert np.min(overlaps) > 0.65


def test_a_lone_weak_detection_makes_no_track_and_an_undetected_object_ends():
    tracker = MultiTracker()
    assert len(tracker.update(FRAMES[0].image, 0, [boxes(0)[1], (100, 150, 30, 30, 0.6)])) == 1
    history = [tracker.update(frame.image, frame.stamp, []) for frame in FRAMES[1:]]
    assert ids(history) == {1}
    assert not any(history[30:])


def test_motion_takes_over_when_the_detector_falls_silent():
    tracker = MultiTracker()
    tracker.update(FRAMES[0].image, 0, [])
    history = [tracker.update(frame.image, frame.stamp) for frame in FRAMES[1:]]
    assert not any(history[:85])
    assert len(history[-1]) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"detections": [(1, 2, 3, 4)]}, "N x 5"),
        ({"detections": [(1, 2, 3, 4, 87)]}, "from 0 to 1, not 87"),
        ({"detections": [(1, 2, np.nan, 4, 1)]}, "finite"),
        ({"detections": [(1, 2, 3, 4, 1)], "labels": []}, "1 detections but 0 labels"),
        ({"detections": [], "detections_stamp": 9}, "later than"),
    ],
)
def test_bad_detections_are_refused_with_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        MultiTracker().update(FRAMES[0].image, 0, **arguments)


def scaled(stamp, scale, shift=(0, 0), score=0.95):
    return np.array(boxes(stamp)) * (*scale, *scale, 0) + (*shift, 0, 0, score)


@pytest.mark.parametrize(
    ("settings", "scale", "shift"),
    [
        ({"detector_width": 1}, (1 / 320, 1 / 240), (0, 0)),
        ({"detector_width": 640}, (2, 640 / 240), (0, 0)),
        ({"detector_width": 160, "detector_height": 96}, (0.5, 0.4), (0, 0)),
        ({"detector_width": 640, "detector_fit": "letterbox"}, (2, 2), (0, 80)),
        ({"detector_width": 640, "detector_fit": "corner"}, (2, 2), (0, 0)),
    ],
)
def test_boxes_in_a_networks_pixels_are_brought_to_the_image(settings, scale, shift, caplog):
    tracker = MultiTracker.from_method("auto", **settings)
    history = [tracker.update(f.image, f.stamp, scaled(f.stamp, scale, shift)) for f in FRAMES[:9]]
    wanted = np.array(boxes(FRAMES[8].stamp))[:, :4]
    np.testing.assert_allclose([each.box for each in history[-1]], wanted, atol=3)
    assert not caplog.text


@pytest.mark.parametrize(
    ("scale", "score", "said", "count"),
    [
        ((1 / 320, 1 / 240), 0.95, "Set detector_width to 1", 0),
        ((2, 2), 0.95, "outside the 320x240 image", 1),
        ((1, 1), 0, "scores are all 0", 2),
    ],
)
def test_boxes_or_scores_that_cannot_be_meant_so_get_one_warning(scale, score, said, count, caplog):
    tracker = MultiTracker()
    history = [
        tracker.update(f.image, f.stamp, scaled(f.stamp, scale, score=score)) for f in FRAMES[:9]
    ]
    (message,) = caplog.messages
    assert said in message
    assert len(history[-1]) == count


def test_a_threshold_changes_without_losing_the_tracks():
    tracker, dim = MultiTracker(), [(frame.image // 2, frame.stamp) for frame in FRAMES]
    before = [tracker.update(*frame) for frame in dim[:40]]
    tracker.settings = MultiTrackerSettings(threshold=5)
    assert ids([tracker.update(*dim[40])]) == ids(before) == {1}
    tracker.settings = MultiTrackerSettings(min_contrast=128)
    assert not [tracker.update(*frame) for frame in dim[41:]][-1]


def test_a_track_that_is_followed_keeps_its_label_and_age():
    ensemble = Ensemble(MultiTrackerSettings(), TargetTrackerSettings())
    for frame in FRAMES[:30]:
        before, _ = ensemble.update(
            frame.image, frame.stamp, detections=boxes(frame.stamp), labels=LABELS
        )
    ensemble.follow_track(before.id)
    after = ensemble.update(FRAMES[30].image, FRAMES[30].stamp)[0]
    assert (after.id, after.followed, after.label) == (before.id, True, "walker")
    assert after.age == pytest.approx(before.age + 1 / 30, abs=1e-4)


def test_a_label_is_a_vote_over_time():
    tracker, names = MultiTracker(), ["dog"] + ["walker"] * 8 + ["dog"] * 3
    said = [
        tracker.update(frame.image, frame.stamp, boxes(frame.stamp)[:1], labels=[name])[0].label
        for frame, name in zip(FRAMES, names, strict=False)
    ]
    assert (said[0], set(said[2:])) == ("dog", {"walker"})


@pytest.mark.parametrize(("unnamed", "labels"), [(False, ["stander"]), (True, ["stander", ""])])
def test_a_mover_that_the_detector_has_no_name_for_is_reported_only_if_asked(unnamed, labels):
    tracker = MultiTracker.from_method("auto", unnamed_movers=unnamed)
    for frame in FRAMES[:60]:
        tracks = tracker.update(frame.image, frame.stamp, boxes(0)[1:], labels=LABELS[1:])
    assert [each.label for each in tracks] == labels


def test_motion_carries_an_object_that_the_detector_misses_for_a_while():
    tracker, history = MultiTracker(), []
    for frame in FRAMES[:70]:
        found = [] if 30 < frame.number <= 55 else boxes(frame.stamp)[:1]
        history.append(tracker.update(frame.image, frame.stamp, found))
    assert [[each.id for each in tracks] for tracks in history] == [[1]] * 70


def test_a_box_that_repeats_a_better_one_starts_no_track():
    x, y, width, height, _ = boxes(0)[1]
    found = [(x + 3, y + 2, width, height, 0.9), boxes(0)[1]]
    tracker = MultiTracker()
    assert ids([tracker.update(frame.image, frame.stamp, found) for frame in FRAMES[:9]]) == {1}


def test_a_box_within_a_better_one_of_another_class_is_an_object():
    found = [(200, 20, 110, 120, 0.99), boxes(0)[1], (202, 20, 108, 118, 0.9)]
    tracks = MultiTracker().update(FRAMES[0].image, 0, found, labels=["bus", "person", "truck"])
    assert [each.label for each in tracks] == ["bus", "person"]


def test_what_stands_is_kept_between_slow_answers_and_goes_with_the_first_that_misses_it():
    tracker, counts = MultiTracker(), []
    for index, frame in enumerate(FRAMES):
        found = (boxes(0)[1:] if index < 90 else []) if index % 45 == 0 else None
        counts.append(len(tracker.update(frame.image, frame.stamp, found)))
    assert counts == [1] * 90 + [0] * 30
