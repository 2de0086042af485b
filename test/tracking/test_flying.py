"""A camera that travels over generated ground, with what a real flight brings."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from clips import frames, ids, known_fault, track_all

from tracker_node.evaluation.stage import Actor, Stage, texture
from tracker_node.media.drawing import motion_image
from tracker_node.tracking import MultiTracker, TrackState

SPEED = 60  # of the camera, in pixels a second
RED = (45, 45, 190)
EMPTY = frames(Stage([], 5, (680, 260)))


def flown(clip_frames, draw=lambda image, time: None):
    """The camera goes to the right, with small jolts. `draw` adds to each picture."""
    jolts = np.random.default_rng(0).normal(0, 1, (len(clip_frames), 2))
    for frame, (x, y) in zip(clip_frames, jolts, strict=True):
        move = np.array([[1, 0, x - 10 - SPEED * frame.stamp], [0, 1, y - 10]])
        image = cv2.warpAffine(frame.image, move, (320, 240))
        draw(image, frame.stamp)
        yield replace(frame, image=image)


def with_vehicle(*path):
    return frames(Stage([Actor((36, 24), RED, path)], 5, (680, 260)))


def with_trees(clip_frames):
    """Their tops are a fifth of the way up to the camera, and so stream past faster."""
    tops = [(x, y) for x in range(60, 760, 90) for y in (40, 220)]
    crown = cv2.convertScaleAbs(texture(np.random.default_rng(1), (24, 24), (50, 110, 50), 25, 4))
    for frame in clip_frames:
        image = frame.image.copy()
        for x, y in tops:
            left = round(x - 0.25 * SPEED * frame.stamp)
            if 0 <= left <= image.shape[1] - 24:
                image[y - 12 : y + 12, left : left + 24] = crown
        yield replace(frame, image=image)


def past_trees(velocity):
    start = 150 if velocity > 0 else 640
    clip = with_vehicle((0, start, 130), (5, start + 5 * velocity, 130))[:55]
    return track_all(MultiTracker(), flown(list(with_trees(clip))))


@pytest.mark.parametrize("velocity", [50, -90])
def test_a_vehicle_along_the_flight_path_is_surer_than_any_tree(velocity):
    sure = [[each for each in tracks if each.confidence > 0.85] for tracks in past_trees(velocity)]
    assert len(ids(sure)) == 1
    assert sure[-1][0].velocity == pytest.approx((velocity, 0), abs=15)


@known_fault("crowns with no trunk get tracks")
def test_trees_make_no_tracks():
    assert len(ids(past_trees(50))) == 1


def test_a_vehicle_that_keeps_pace_does_not_swell_with_the_ground():
    """The camera flies forwards, so the ground streams out from a point above the picture."""
    random, tracker, sizes = np.random.default_rng(3), MultiTracker(), []
    ground = cv2.convertScaleAbs(texture(random, (1280, 960), (128, 136, 132), 15, 6))
    skin = cv2.convertScaleAbs(texture(random, (36, 24), RED, 12, 4))
    for step in range(30):
        zoom = 0.3 * 1.05**step
        move = np.array([[zoom, 0, 160 - 640 * zoom], [0, zoom, -20]])
        image = cv2.warpAffine(ground, move, (320, 240))
        image[130:154, 142:178] = skin
        sizes += [track.box[2:] for track in tracker.update(image, step / 10)][:1]
    assert np.median(sizes[-15:], axis=0) == pytest.approx((36, 24), abs=5)


def with_shadow(clip_frames, truth, direction):
    """As dark as the lower half of its owner, and longer than that is tall."""
    for frame, (x, y, width, height) in zip(clip_frames, truth.boxes[:, 2:6], strict=False):
        image, shade = frame.image.copy(), np.zeros(frame.image.shape[:2], np.uint8)
        foot = np.array([x + width / 2, y + height - 4])
        cv2.line(shade, foot.astype(int), (foot + direction).astype(int), 1, 14)
        cv2.rectangle(shade, np.array([x, y, width, height], int), 0, -1)
        shade[int(y + height / 2) : int(y + height), int(x) : int(x + width)] = 1
        image[shade > 0] = 0.2 * EMPTY[0].image[shade > 0]
        yield replace(frame, image=image)


@pytest.mark.parametrize("direction", [(55, -40), (-55, 35)])
def test_a_dark_slanting_shadow_is_left_out_and_the_dark_legs_beside_it_are_not(direction):
    stage = Stage([Actor((18, 44), RED, [(0, 150, 130), (5, 450, 130)])], 5, (680, 260))
    clip = list(with_shadow(frames(stage), stage.truth(0), direction))[:45]
    history = track_all(MultiTracker(), flown(clip))
    boxes = [tracks[0].box for tracks in history[20:]]
    assert np.mean([len(tracks) for tracks in history[20:]]) < 1.2
    assert np.median(boxes, axis=0) == pytest.approx((131, 98, 18, 44), abs=12)


def test_a_black_vehicle_is_not_taken_for_a_shadow():
    stage = Stage([Actor((36, 24), (26, 27, 26), [(0, 150, 130), (5, 450, 130)])], 5, (680, 260))
    history = track_all(MultiTracker(), flown(frames(stage)[:45]))
    assert [track.box for track in history[-1]] == [pytest.approx((122, 108, 36, 24), abs=8)]


def burn_in(image, time):
    for grey, thickness in (0, 4), (255, 2):
        cv2.putText(image, f"ALT 32m {int(time):02d}", (8, 24), 0, 0.7, (grey,) * 3, thickness)


def show_body(image, _):
    image[205:, 90:230] = texture(np.random.default_rng(2), (140, 35), (50, 50, 50), 12, 8).clip(0)
    cv2.line(image, (0, 180), (60, 240), (25, 25, 25), 14)


@pytest.mark.parametrize(("draw", "place"), [(burn_in, (16, 30)), (show_body, (220, 160))])
def test_what_is_fixed_in_the_picture_is_found_and_left_out(draw, place):
    tracker, clip = MultiTracker(), list(flown(with_vehicle((0, 150, 130), (5, 450, 130)), draw))
    history = track_all(tracker, clip)
    assert ids(history[40:]) == ids(history[-1:])
    assert [track.box for track in history[-1]] == [pytest.approx((122, 108, 36, 24), abs=8)]
    picture = motion_image(tracker.inspect(), clip[-1].image)
    assert picture[place].argmax() == 1
    assert picture[120, 140].argmax() == 2


def test_an_object_keeps_its_id_through_frames_that_will_not_register():
    clip = list(flown(with_vehicle((0, 150, 130), (5, 450, 130))))
    random, vehicle = np.random.default_rng(0), np.s_[104:136, 118:162]
    for frame in clip[30:35]:
        ground = texture(random, (320, 240), (128, 136, 132), 15, 6)
        ground[vehicle] = frame.image[vehicle]
        frame.image[...] = cv2.convertScaleAbs(ground)
    history = track_all(MultiTracker(), clip)
    assert ids(history) == {1}
    assert [track.state for (track,) in history[30:35]] == [TrackState.COASTING] * 5
    assert [track.state for track in history[-1]] == [TrackState.TRACKED]


def test_an_exposure_that_keeps_changing_makes_no_tracks_and_breaks_none():
    def expose(image, time):
        image[...] = cv2.convertScaleAbs(image, alpha=(0.9, 1.0, 1.15, 0.75)[int(3 * time) % 4])

    history = track_all(MultiTracker(), flown(with_vehicle((0, 150, 130), (5, 450, 130)), expose))
    assert ids(history) == {1}
    assert [track.state for (track,) in history[10:]] == [TrackState.TRACKED] * len(history[10:])


def test_an_object_that_stops_for_a_while_keeps_its_id():
    clip = with_vehicle((0, 150, 130), (1.5, 270, 130), (3, 270, 130), (5, 470, 130))
    history = track_all(MultiTracker(), flown(clip))
    assert ids(history) == {1}
    assert all(history[10:])


def test_a_track_that_is_left_on_the_ground_ends():
    clip = with_vehicle((0, 150, 130), (5, 450, 130))[:30] + EMPTY[30:]
    history = track_all(MultiTracker(), flown(clip))
    assert history[29]
    assert not any(history[55:])


def test_a_new_track_has_its_velocity_from_the_flow():
    """It appears whole, at 150 pixels a second. Without flow the mean is about 60."""
    velocities = []
    for seed, x in enumerate((200, 240, 280) * 2):
        clip = EMPTY[: 12 + seed % 2] + with_vehicle((0, x, -30), (2, x, 270))[12 + seed % 2 : 24]
        history = track_all(MultiTracker.from_method("auto", seed=seed), flown(clip))
        velocities.append(next(filter(None, history))[0].velocity)
    assert np.mean(velocities, axis=0) == pytest.approx((0, 150), abs=30)
