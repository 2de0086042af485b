"""`auto`'s slow memory, its outline, and what it takes from the things that move."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from clips import frames

from tracker_node.evaluation.stage import Actor, Stage, texture
from tracker_node.tracking import MultiTracker, TargetTracker, TrackState

RED, BLUE = (45, 45, 190), (190, 90, 40)
AWAY = -99, -99


def followed(clip, box, beside=None, **settings):
    tracker, tracks = TargetTracker.from_method("auto", **settings), []
    tracker.start(clip[0].image, box, 0.0)
    for frame in clip[1:]:
        movers = beside and beside.update(frame.image, frame.stamp)
        tracks.append(tracker.update(frame.image, frame.stamp, movers=movers))
    return tracks


@pytest.mark.parametrize("camera_motion", ["default", "follow"])
def test_the_box_does_not_grow_with_the_ground(camera_motion):
    random, clip = np.random.default_rng(0), frames(Stage([], 3, rate=30))
    ground, skin = (
        texture(random, (320, 240), (128,) * 3, 30, 3),
        texture(random, (24, 24), RED, 30, 6),
    )
    for frame in clip:
        zoom = cv2.getRotationMatrix2D((160, 120), 0, 1.5**frame.stamp)
        image = cv2.warpAffine(ground, zoom, (320, 240))
        image[108:132, 148:172] = skin
        frame.image[...] = image.clip(0, 255)
    last = followed(clip, (148, 108, 24, 24), camera_motion=camera_motion)[-1]
    assert last.box == pytest.approx((148, 108, 24, 24), abs=4)


def test_the_box_follows_a_change_of_shape():
    clip = frames(Stage([], 3, rate=30))
    for frame in clip:
        half = round(10 + 25 * np.clip(frame.stamp - 1, 0, 1))
        cv2.ellipse(frame.image, (160, 120), (half, 14), 0, 0, 360, RED, -1)
    assert followed(clip, (150, 106, 21, 29))[-1].box == pytest.approx((125, 106, 71, 29), abs=9)


@pytest.mark.parametrize(
    ("place", "size"),
    [((280, 190), (24, 40)), ((130, 130), (150, 170)), ((110, 100), (76, 22))],
    ids=["far", "large", "wide"],
)
def test_a_mover_of_its_colour_is_not_taken_if_it_cannot_have_become_that(place, size):
    target = Actor((24, 40), RED, [(0, 60, 60), (1, 80, 60), (1.01, *AWAY), (2, *AWAY)])
    clip, tracker = frames(Stage([target], 1.4, rate=30)), TargetTracker.from_method("auto")
    first = tracker.start(clip[0].image, target.box(0), 0.0)
    corner = np.subtract(place, np.divide(size, 2))
    for frame in clip[1:]:
        movers = [replace(first, id=2, box=(*corner, *size))] if frame.stamp > 1.1 else []
        if movers:
            cv2.ellipse(frame.image, (place, size, 0), RED, -1)
        track = tracker.update(frame.image, frame.stamp, movers=movers)
    assert track.box != pytest.approx(movers[0].box, abs=8)


@pytest.mark.parametrize("beside", [None, MultiTracker], ids=["alone", "with movers"])
def test_a_stranger_is_not_taken_and_the_target_is_found_in_another_shape(beside):
    target = Actor((24, 40), RED, [(0, 60, 60), (1, 80, 60), (1.01, *AWAY), (5, *AWAY)], pattern=30)
    stranger = replace(target, colour=BLUE, path=[(1.5, *AWAY), (1.51, 90, 70), (5, 200, 60)])
    lying = replace(target, size=(60, 22), path=[(3, 350, 190), (5, 200, 190)])
    clip = frames(Stage([target, stranger, lying], 5, rate=30))
    tracks = followed(clip, target.box(0), beside and beside())
    assert all(track.state is not TrackState.TRACKED for track in tracks[32:90])
    assert tracks[-1].state is TrackState.TRACKED
    assert tracks[-1].box == pytest.approx(lying.box(5), abs=9)


@pytest.mark.parametrize("was_seen_apart", [True, False])
def test_a_twin_is_taken_only_if_its_track_was_never_seen_apart_from_the_target(was_seen_apart):
    target = Actor((24, 40), RED, [(0, 60, 60), (1, 80, 60), (1.01, *AWAY), (4, *AWAY)], pattern=5)
    twin = replace(target, path=[(0, 150, 70), (4, 110, 80)])
    clip, tracker = frames(Stage([target, twin], 4, rate=15)), TargetTracker.from_method("auto")
    first = tracker.start(clip[0].image, target.box(0), 0.0)
    for frame in clip[1:]:
        identity = 2 if was_seen_apart or frame.stamp < 1.5 else 3
        movers = [replace(first, id=identity, box=twin.box(frame.stamp))]
        track = tracker.update(frame.image, frame.stamp, movers=movers)
    assert (track.box == pytest.approx(twin.box(4), abs=8)) != was_seen_apart


def test_a_box_that_fades_into_the_ground_is_not_called_tracked():
    target = Actor((30, 30), RED, [(0, 160, 120), (3, 160, 120)], pattern=30)
    clip, empty = (frames(Stage(actors, 3, rate=30)) for actors in ([target], []))
    for frame, bare in zip(clip, empty, strict=True):
        share = min(max(frame.stamp - 0.5, 0), 1)
        cv2.addWeighted(frame.image, 1 - share, bare.image, share, 0, frame.image)
    tracks = followed(clip, target.box(0))
    assert tracks[10].state is TrackState.TRACKED
    assert all(each.state is not TrackState.TRACKED for each in tracks[45:70])
    assert all(each.confidence < 0.5 for each in tracks[45:70])
