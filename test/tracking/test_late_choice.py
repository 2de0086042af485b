"""A target that is chosen in a frame that is a moment old."""

import numpy as np
import pytest
from clips import frames

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.ensemble import Ensemble
from tracker_node.tracking.recent import Moment, RecentFrames

CAR = Actor((30, 16), (45, 45, 190), [(0, 30, 60), (3, 290, 90)], pattern=30)
FRAMES = frames(Stage([CAR], 3, (320, 160)))


def played(detects=True, count=40):
    ensemble = Ensemble(MultiTrackerSettings(), TargetTrackerSettings(), buffer_time=1.0)
    ensemble.detects = detects
    for frame in FRAMES[:count]:
        ensemble.update(frame.image, frame.stamp)
    return ensemble


@pytest.mark.parametrize(
    ("choice", "detects", "slack"), [("box", True, 3), ("point", True, 4), ("point", False, 9)]
)
def test_it_starts_in_that_frame_and_catches_up(choice, detects, slack):
    ensemble, (x, y, width, height) = played(detects), CAR.box(FRAMES[30].stamp)
    before, age = [each.id for each in ensemble.tracks], FRAMES[39].stamp - FRAMES[30].stamp
    if choice == "box":
        identity = ensemble.follow_box((x, y, width, height), age)
    else:
        identity = ensemble.follow_point((x + 11, y + 9), age)
    (target,) = ensemble.update(FRAMES[40].image, FRAMES[40].stamp)
    assert (target.id, target.followed) == (identity, True)
    assert target.box == pytest.approx(CAR.box(FRAMES[40].stamp), abs=slack)
    assert (identity in before) == (choice == "point" and detects)


@pytest.mark.parametrize(
    ("point", "age", "cause"),
    [
        ((50, 50), 1.3, r"too old: 1\.30 s .* \(follow_buffer_time is 1\)"),
        ((50, 50), -2, "after the latest"),
        ((50, 161), 0, "outside the 320x160 image"),
        ((np.nan, 1), 0, "outside"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused_by_name(point, age, cause):
    with pytest.raises(ValueError, match=cause):
        played().follow_point(point, age)


@pytest.mark.parametrize("rate", [10, 30, 120])
def test_large_frames_are_shrunk_to_fit_and_come_back_at_their_size(rate):
    recent, image = RecentFrames(1.5), np.zeros((1080, 1920, 3), np.uint8)
    image[500:560, 900:960] = 200
    for number in range(2 * rate):
        recent.add(Moment(image, number / rate, []))
    assert sum(each.image.nbytes for each in recent._moments) < 80e6
    first = next(recent.since(1.45))
    assert first.seconds == pytest.approx(2 - 1 / rate - 1.45, abs=0.051)
    assert np.abs(first.image.astype(int) - image).mean() < 0.05
