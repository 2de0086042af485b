"""What cameras really send, from the message to the tracks."""

import cameras
import cv2
import numpy as np
import pytest
from clips import SEEDS, WALKER, frames, ids, track_all

from tracker_node.evaluation.scenes import SCENES
from tracker_node.pipeline.intake import Intake
from tracker_node.pipeline.timeline import Timeline
from tracker_node.tracking import MultiTracker

FRAMES = frames()
CLEAN = track_all(MultiTracker(), FRAMES)


def play(messages, arrivals=None, seed=0):
    said, tracker, history = [], MultiTracker.from_method("auto", seed=seed), []
    intake = Intake(lambda _, text: said.append(text))
    for index, message in enumerate(messages):
        arrival = index / WALKER.rate if arrivals is None else arrivals[index]
        taken = intake.take(message, round(arrival * 1e9))
        history.append(tracker.update(*taken) if taken else None)
    return history, said


def bgr(clip=FRAMES, stamp=lambda frame: 1 + frame.stamp):
    return [cameras.raw(each.image, "bgr8", stamp(each)) for each in clip]


def assert_like_the_clean_scene(messages):
    """Not to the pixel: a mosaic or a grey image holds less, and a new box takes a while."""
    errors = []
    for seed in SEEDS:
        history, said = play(messages, seed=seed)
        assert not said
        assert ids(history) == {1}
        assert [len(each) for each in history[12:]] == [1] * 33
        pairs = zip(history[20:], CLEAN[20:], strict=True)
        errors.append(np.abs([np.subtract(a.box, b.box) for (a,), (b,) in pairs]))
    assert np.mean(errors) < 2
    assert np.quantile(errors, 0.95) < 5


@pytest.mark.parametrize(("padding", "big_endian"), [(0, False), (6, True)])
@pytest.mark.parametrize("encoding", cameras.COLOUR + cameras.GREY)
def test_every_encoding_gives_the_tracks_of_the_clean_scene(encoding, padding, big_endian):
    messages = [cameras.raw(f.image, encoding, 1 + f.stamp, padding, big_endian) for f in FRAMES]
    assert_like_the_clean_scene(messages)


@pytest.mark.parametrize(
    "stated",
    [
        *("jpeg", "jpg", "png", "", "rgb8; jpeg compressed bgr8", "mono8; jpeg compressed "),
        "16UC1; png compressed ",
        "bayer_rggb8; jpeg compressed ",
        *(f"bayer_{pattern}16; png compressed " for pattern in cameras.PATTERNS),
    ],
)
def test_every_compressed_format_does_too(stated):
    assert_like_the_clean_scene([cameras.compressed(f.image, stated, 1 + f.stamp) for f in FRAMES])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda m: {"step": m.step - 1, "data": m.data[:-1]}, "step is"),
        (lambda m: {"data": m.data[:-1]}, "data has"),
        (lambda m: {"width": 0, "height": 0, "data": b""}, "0x0"),
        (lambda m: {"width": 8, "height": 8}, "at least 16"),
        (lambda m: {"width": 2**31}, "the limit is"),
        (lambda m: {"format": "jpeg", "data": b"\xff\xd8\xff"}, "no readable image"),
        (
            lambda m: {
                "format": "jpeg",
                "data": cameras.compressed(FRAMES[30].image, "jpeg").data[:2000],
            },
            "cut short",
        ),
    ],
)
def test_a_malformed_image_drops_that_frame_only(change, cause):
    messages = bgr()
    vars(messages[30]).update(change(messages[30]))
    history, (said,) = play(messages)
    assert cause in said
    assert history == [*play(messages[:30] + messages[31:])[0][:30], None, *history[31:]]
    assert [len(each) for each in history[31:]] == [1] * 14
    assert ids(filter(None, history)) == {1}


@pytest.mark.parametrize(("step", "padding"), [(0, 0), (160, 0), (480 * 120, 0), (160, 32)])
def test_a_step_that_is_merely_wrong_costs_one_warning(step, padding):
    messages = [cameras.raw(each.image, "bgr8", 1 + each.stamp, padding) for each in FRAMES]
    for message in messages:
        message.step = step
    history, (said,) = play(messages)
    assert f"step is {step}, but their rows have {480 + padding} bytes" in said
    assert history == play(bgr())[0]


@pytest.mark.parametrize("stamp", [lambda _: 0, lambda _: 5, lambda f: 5 + int(f.stamp)])
def test_stamps_that_are_zero_or_repeated_fall_back_to_arrival_time(stamp):
    history, said = play(bgr(stamp=stamp))
    assert set(said) == {"The stamps are zero or repeated: using arrival time"}
    assert history[-1][0].velocity == pytest.approx(CLEAN[-1][0].velocity, abs=1)


def slipping(frame):
    return 1 + frame.stamp - 1.2 * (frame.number % 10 == 0) / WALKER.rate


def test_stamps_that_slip_back_keep_the_tracks_and_their_speed():
    by_messages, said = play(bgr(stamp=slipping))
    assert set(said) == {"A stamp stepped back by 13 ms: using arrival time"}
    tracker = MultiTracker()
    for history in by_messages, [tracker.update(each.image, slipping(each)) for each in FRAMES]:
        assert ids(history) == {1}
        assert history[-1][0].velocity == pytest.approx(CLEAN[-1][0].velocity, abs=1)


def test_a_clock_that_is_set_back_a_little_keeps_the_tracks():
    history, _ = play(bgr(stamp=lambda frame: 1 + frame.stamp - 0.3 * (frame.number > 25)))
    assert ids(history) == {1}
    assert history[-1][0].velocity == pytest.approx(CLEAN[-1][0].velocity, abs=1)


def test_a_jump_back_resets():
    history, (said,) = play(bgr() * 2)
    assert "jumped back by 2.9 s" in said
    assert not history[len(FRAMES)]
    assert history[-1][0].id == 2
    assert history[-1][0].box == CLEAN[-1][0].box


@pytest.mark.parametrize("seed", range(3))
def test_half_the_frames_dropped_keeps_the_identities(seed):
    clip = frames(SCENES["crossing"])
    kept = [
        each
        for each, draw in zip(clip, np.random.default_rng(seed).random(999), strict=False)
        if draw < 0.5
    ]
    history, _ = play(bgr(kept))
    assert ids(history) == ids(history[-1:]) == {1, 2, 3}


@pytest.mark.parametrize(
    ("alter", "encoding", "scale", "last_id"),
    [
        (lambda image: image, "rgba8", 1, 1),
        (lambda image: image, "mono16", 1, 2),
        (lambda image: cv2.resize(image, None, fx=2, fy=2), "bgr8", 2, 2),
    ],
)
def test_a_change_of_format_is_survived_and_reported(alter, encoding, scale, last_id):
    later = [cameras.raw(alter(each.image), encoding, 1 + each.stamp) for each in FRAMES[20:]]
    history, (said,) = play(bgr()[:20] + later)
    assert f"changed from 160x120 bgr8 to {160 * scale}x{120 * scale} {encoding}" in said
    (track,) = history[-1]
    assert track.id == last_id
    # A start in mid-walk leaves a ghost, which the box may still touch.
    assert np.divide(track.box, scale) == pytest.approx(CLEAN[-1][0].box, abs=7)


def test_a_camera_that_stops_and_returns_is_tracked_again():
    history, (said,) = play(bgr()[:20] + bgr(stamp=lambda frame: 600 + frame.stamp))
    assert "back after 597.7 s" in said
    (track,) = history[-1]
    assert track.box == pytest.approx(CLEAN[-1][0].box, abs=3)


@pytest.mark.parametrize("count", [6, 15])
@pytest.mark.parametrize("trouble", ["black", "frozen"])
def test_black_and_frozen_frames_are_reported_and_lose_no_identity(trouble, count):
    clip = frames(SCENES["shadows"])
    messages = bgr(clip)
    for message in messages[50 : 50 + count]:
        message.data = messages[49].data if trouble == "frozen" else bytes(len(message.data))
    runs = [play(messages, seed=seed) for seed in range(5)]
    assert all(said == [f"The images are {trouble}"] for _, said in runs)
    assert sum(ids(history) == ids(history[-1:]) == {1, 2} for history, _ in runs) >= 3


def test_a_thermal_camera_that_drifts_out_of_its_first_range_still_sees():
    messages = [cameras.raw(each.image, "16UC1", 1 + each.stamp) for each in FRAMES]
    for message in messages[20:]:
        message.data = (np.frombuffer(message.data, np.uint16) + 900).tobytes()
    (track,) = play(messages)[0][-1]
    assert track.box == pytest.approx(CLEAN[-1][0].box, abs=4)


@pytest.mark.parametrize("seed", range(20))
def test_time_goes_back_only_when_a_stamp_jumps(seed):
    random, timeline = np.random.default_rng(seed), Timeline()
    clock = arrival = 10**18
    latest, before = clock, timeline.tick(clock, arrival)
    for _ in range(300):
        clock += int(random.choice([0, 0, 1, 3 * 10**7, 10**9, -(10**7), -(10**9)]))
        stamp, arrival = clock * (random.random() > 0.2), arrival + int(random.integers(10**8))
        now = timeline.tick(stamp, arrival)
        assert (now < before) == (0 < stamp < latest - 5 * 10**8)
        latest, before = stamp if now < before else max(stamp, latest), now
