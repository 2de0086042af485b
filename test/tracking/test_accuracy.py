"""Floors on real video, for the mean over seeds, a little under what docs/benchmarks.md reports."""

from dataclasses import replace
from itertools import islice
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from tracker_node.evaluation.alterations import ALTERATIONS, flying_camera
from tracker_node.evaluation.metrics import pair_frames, score
from tracker_node.evaluation.runs import run, steps
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.detection_files import read_detections
from tracker_node.media.inputs import open_clip
from tracker_node.motion.camera import CameraMotion
from tracker_node.tracking import MultiTracker, MultiTrackerSettings
from tracker_node.tracking.multi.methods import METHODS

SEEDS = range(2)


@pytest.fixture(scope="module")
def pets_frames(pets):
    return list(open_clip(pets).frames())


def runs_of(frames, method="auto", detections=None, seeds=SEEDS):
    frames = list(frames)
    return [
        run(MultiTrackerSettings(method=method, seed=s), frames, detections).boxes for s in seeds
    ]


def scores_of(frames, truth, method="auto", detections=None, seeds=SEEDS):
    each = [score(truth, boxes) for boxes in runs_of(frames, method, detections, seeds)]
    means = {
        name: np.mean([getattr(scores, name) or 0 for scores in each])
        for name in ("hota", "mota", "idf1", "box_f1")
    }
    return SimpleNamespace(**means)


@pytest.fixture(scope="module")
def on_pets(pets, pets_frames):
    return scores_of(pets_frames, read_truth(pets))


def test_auto_on_pets(on_pets):
    assert on_pets.hota >= 52
    assert on_pets.mota >= 64
    assert on_pets.idf1 >= 67


@pytest.mark.parametrize("method", [name for name in METHODS if name != "auto"])
@pytest.mark.slow
def test_the_papers_methods_on_pets(pets, pets_frames, method):
    floor = {"full_resolution": 40, "ll2": 44}.get(method, 48)  # those two are baselines
    assert scores_of(pets_frames, read_truth(pets), method).hota >= floor


@pytest.mark.parametrize(
    ("name", "share"),
    [
        ("mirrored and backwards", 0.88),
        ("brightness steps", 0.88),
        ("half size, grey, noisy", 0.8),
        ("flying camera", 0.86),
    ],
)
@pytest.mark.slow
def test_altered_pets_keeps_its_score(pets, pets_frames, on_pets, name, share):
    assert scores_of(*ALTERATIONS[name](pets_frames, read_truth(pets))).hota >= share * on_pets.hota


# With the first frame that each starts from, to keep them quick.
@pytest.mark.parametrize(
    ("name", "first", "measure", "floor"),
    [
        ("CDnet-highway", 300, "box_f1", 78),
        ("CDnet-badminton", 650, "box_f1", 53),
        ("SBI-HighwayI", 0, "box_f1", 63),
        ("SBI-HumanBody2", 0, "box_f1", 73),
        ("TUD-Stadtmitte", 0, "hota", 42),
    ],
)
@pytest.mark.slow
def test_auto_on_other_fixed_and_shaking_cameras(data, name, first, measure, floor):
    folder = data / "multi" / name
    clip_frames = islice(open_clip(folder).frames(), first, None)
    assert getattr(scores_of(clip_frames, read_truth(folder)), measure) >= floor


@pytest.mark.slow
def test_a_man_who_stands_is_held_under_a_camera_that_only_turns_and_zooms(data):
    folder = data / "multi" / "CDnet-office"
    clip_frames = list(islice(open_clip(folder).frames(), 1400))
    flown, truth = flying_camera(clip_frames, read_truth(folder).within(1, 1400))
    assert scores_of(islice(flown, 400, None), truth, seeds=(0, 1)).box_f1 >= 48


@pytest.mark.slow
def test_a_tree_in_the_wind_makes_no_lasting_phantoms(data):
    clip_frames = islice(open_clip(data / "multi" / "CDnet-fall").frames(), 950, 1450)
    # It starts on two passing cars, whose ghosts must go too. Nothing moves at the end but leaves.
    phantoms = [np.count_nonzero(boxes[:, 0] > 1250) / 200 for boxes in runs_of(clip_frames)]
    assert np.median(phantoms) <= 0.3


@pytest.mark.parametrize(("name", "floor"), [("IR_DRONE_143", 0.85), ("V_DRONE_106", 0.72)])
@pytest.mark.slow
def test_drones_of_a_few_pixels_are_found(data, name, floor):
    folder = data / "multi" / f"Halmstad-{name}"
    truth, shares = read_truth(folder), []
    for boxes in runs_of(open_clip(folder).frames()):
        found = sum(len(pair.matches(0.02)[0]) for pair in pair_frames(truth, boxes))
        shares.append(2 * found / (len(boxes) + len(truth.boxes)))
    assert np.mean(shares) >= floor


@pytest.mark.slow
def test_another_tone_curve_for_a_while_costs_little(pets, pets_frames):
    curve = (255 * np.linspace(0, 1, 256) ** 1.8).round().astype(np.uint8)
    grey = [replace(f, image=cv2.cvtColor(f.image, cv2.COLOR_BGR2GRAY)) for f in pets_frames[:200]]
    bent = [replace(f, image=curve[f.image]) if 80 < f.number <= 140 else f for f in grey]
    truth = read_truth(pets)
    plain, altered = (
        np.mean([score(truth, boxes, 200).box_f1 for boxes in runs_of(each)])
        for each in (grey, bent)
    )
    assert altered >= plain - 8


# Model-labelled from the frames: rectangles (left, top, right, bottom) that nobody walks in, but
# that show reflections and shadows.
EMPTY_PLACES = {
    "EnterExitCrossingPaths1cor": [(0, 60, 45, 288), (225, 60, 285, 125), (50, 205, 150, 288)],
    # Under row 262 is the storey below, where someone's legs show.
    "OneLeaveShopReenter1front": [(0, 160, 384, 262), (0, 20, 160, 150)],
}


@pytest.mark.parametrize("name", EMPTY_PLACES)
@pytest.mark.slow
def test_reflections_and_shadows_make_no_lasting_track(data, name):
    clip = open_clip(data / "clips" / f"CAVIAR-{name}.mpg")
    longest = []
    for boxes in runs_of(clip.frames()):
        x, y = (boxes[:, 2:4] + boxes[:, 4:6] / 2).T
        inside = [(a < x) & (x < c) & (b < y) & (y < d) for a, b, c, d in EMPTY_PLACES[name]]
        assert len(boxes) > 250
        longest.append(np.bincount(boxes[np.any(inside, 0), 1].astype(int), minlength=1).max())
    assert np.median(longest) < clip.rate


def found_and_others(folder, clip_frames, least_iou):
    """The share of frames in which the one labelled object is found, and other boxes a frame."""
    clip_frames, shares = list(clip_frames), []
    for boxes in runs_of(clip_frames):
        pairs = pair_frames(read_truth(folder), boxes, len(clip_frames))
        found = sum(len(pair.matches(least_iou)[0]) for pair in pairs)
        shares.append(np.divide([found, sum(len(p.result) for p in pairs) - found], len(pairs)))
    return np.mean(shares, axis=0)


@pytest.mark.parametrize(
    ("name", "length", "least_iou", "least_found", "most_others"),
    [
        ("multi/UAV123-person12", 201, 0.3, 0.9, 0.4),
        ("aerial/UAV123-group1_3", 100, 0.3, 0.4, 3.5),  # three abreast, with long shadows
        ("aerial/DTB70-Gull2", 140, 0.3, 0.35, 1.5),
        ("aerial/TLP-MotorcycleChase", 150, 0.3, 0.9, 2.5),  # by cars, over a blurred road
        ("aerial/UAV123-car16_2", 160, 0.3, 0.85, 0.5),  # past a row of lamp posts
        ("aerial/UAVDT-S0310", 118, 0.3, 0.4, 2.0),  # a bus along the flight path, among others
        ("aerial/UAV123-car16_1", 139, 0.3, 0.85, 0.3),  # it passes close by, and the camera turns
        ("aerial/UAV123-wakeboard5", 130, 0.3, 0.7, 1.3),  # ahead of its spray, behind a boat
        ("multi/DAVIS-horsejump-high", 50, 0.5, 0.8, 0.4),
    ],
)
@pytest.mark.slow
def test_the_mover_is_found_from_a_moving_camera(
    data, name, length, least_iou, least_found, most_others
):
    clip_frames = islice(open_clip(data / name).frames(), length)
    found, others = found_and_others(data / name, clip_frames, least_iou)
    assert found >= least_found
    assert others <= most_others


def redrawn(folder, draw):
    return [replace(each, image=draw(each.image)) for each in open_clip(folder).frames()]


def in_grey(image):
    return cv2.cvtColor(cv2.cvtColor(image, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR)


def in_haze(image):
    return cv2.convertScaleAbs(image, alpha=0.45, beta=40)


# In haze one seed gives 46 to 68, and at most 36 with a floor that ignores the scene's contrast.
@pytest.mark.parametrize(
    ("name", "draw", "floor"),
    [("DAVIS-car-roundabout", in_grey, 80), ("SBI-HumanBody2", in_haze, 45)],
)
@pytest.mark.slow
def test_objects_stay_whole_without_colour_and_in_haze(data, name, draw, floor):
    folder = data / "multi" / name
    assert scores_of(redrawn(folder, draw), read_truth(folder)).box_f1 >= floor


def camera_states(clip_frames):
    tracker = MultiTracker()
    return [tracker.inspect().camera_motion()[0] for _ in steps(tracker, clip_frames)]


def test_dense_traffic_is_not_taken_for_the_motion_of_a_fixed_camera(data):
    mirrored = redrawn(data / "multi" / "SBI-HighwayI", lambda image: cv2.flip(image, 1))
    assert set(camera_states(mirrored[:100])) == {"still"}


def test_a_camera_that_was_misled_by_traffic_comes_to_rest(data, monkeypatch):
    mirrored = redrawn(data / "multi" / "SBI-HighwayI", lambda image: cv2.flip(image, 1))
    answers = iter([True])
    monkeypatch.setattr(CameraMotion, "_sets_off", lambda *_: next(answers, False))
    states = camera_states(mirrored[:150])
    assert "still" in states[states.index("moving") :]


@pytest.mark.slow
def test_public_detections_on_every_frame_and_on_every_fifth(data):
    hotas = []
    # The long sequences are the steadiest, and get the fewest seeds.
    for name, seeds in ("PETS09-S2L1", [0]), ("TUD-Stadtmitte", SEEDS), ("ETH-Sunnyday", [1]):
        folder = data / "multi" / name
        clip_frames, every = (
            list(open_clip(folder).frames()),
            read_detections(folder / "det/det.txt"),
        )
        fifth = {number: rows for number, rows in every.items() if number % 5 == 1}
        truth = read_truth(folder)
        hotas.append(
            [scores_of(clip_frames, truth, "auto", each, seeds).hota for each in (every, fifth)]
        )
    dense, sparse = np.mean(hotas, axis=0)
    assert dense >= 48
    assert sparse >= 0.8 * dense
