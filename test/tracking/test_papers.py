"""Each paper's defining step, through the method that is named after it."""

from itertools import islice

import numpy as np
import pytest
from clips import BEHIND_A_WALL, frames, track_all

from tracker_node.appearance.templates import TemplateModel
from tracker_node.evaluation.following import follow_steps, frame_errors
from tracker_node.evaluation.runs import collect
from tracker_node.evaluation.target_scenes import TARGET_SCENES
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import MultiTracker, TargetTracker


def followed(stage, method, seed=0, length=None, **settings):
    tracker = TargetTracker.from_method(method, seed=seed, **settings)
    clip = islice(stage.clip("test", seed).frames(), length)
    return list(follow_steps(tracker, clip, stage.truth(seed).boxes[0, 2:]))


def median_error(scene, method, **settings):
    stage = TARGET_SCENES[scene]
    runs = ((seed, collect(followed(stage, method, seed, **settings))) for seed in range(5))
    return np.median([np.median(frame_errors(stage.truth(s), run.boxes)[1]) for s, run in runs])


def test_sequential_particles_find_a_jumping_target_better_than_generic_ones():
    few = {"particles": 30, "likelihood": "histogram", "update": "none", "agility": 5.0}
    generic = median_error("abrupt", "spg", sampler="sir", **few)
    assert median_error("abrupt", "spg", **few) < 0.7 * generic


def test_vsir_follows_through_clutter_with_its_papers_noise():
    paper = {"motion": "pure_velocity", "particles": 700, "gain": 10.0, "update": "none"}
    assert median_error("turning_clutter", "vsir", **paper) < 2


@pytest.mark.parametrize(
    ("method", "setting", "value"),
    [
        ("vsir", "frames", 2),
        ("asvho", "frames", 3),
        ("selective_bat", "iterations", 5),
        ("bat", "iterations", 10),
    ],
)
def test_a_method_takes_as_many_frames_or_iterations_as_its_paper(method, setting, value):
    def tracks(**settings):
        return [step.tracks for step in followed(BEHIND_A_WALL, method, 0, 8, **settings)]

    assert tracks() == tracks(**{setting: value}) != tracks(**{setting: 1})


def test_the_library_tracks_the_recent_frames_again_when_the_template_fails(monkeypatch):
    looks, look = [], TemplateModel.look
    monkeypatch.setattr(TemplateModel, "look", lambda *given: looks.append(look(*given)))
    steps = followed(BEHIND_A_WALL, "vsir", length=60)
    assert len(looks) >= len(steps)


@pytest.mark.parametrize(
    ("method", "filters"), [("subband_fusion", 3), ("dual_tree", 3), ("cross_section", 1)]
)
def test_an_object_has_a_filter_for_each_subband_or_one_for_all(method, filters):
    tracker = MultiTracker.from_method(method, particles=50)
    (track,) = track_all(tracker, frames())[-1]
    assert len(tracker.inspect().particles()[track.id]) == 50 * filters


def chosen_subbands(method, folder, length):
    tracker, chosen = MultiTracker.from_method(method), []
    for frame in islice(open_clip(folder).frames(), length):
        tracker.update(frame.image, frame.stamp)
        chosen.append(tracker.inspect().chosen_subbands())
    return chosen[1:]


@pytest.mark.parametrize(
    ("method", "by_density"),
    [("subband_fusion", False), ("dual_tree", False), ("cross_section", True)],
)
def test_energy_density_takes_more_coarse_subbands_than_energy_does(pets, method, by_density):
    names = np.concatenate(chosen_subbands(method, pets, 30))
    assert (np.char.endswith(names, "2").mean() > 0.6) == by_density


def test_wavelet_packet_fuses_a_varying_set_of_nodes(pets):
    counts = [len(each) for each in chosen_subbands("wavelet_packet", pets, 300)]
    assert np.median(counts) >= 3
    assert len(set(counts)) >= 3
