"""What `auto` takes for an object, on worked cases."""

import numpy as np
import pytest
from clips import WALKER, frames, ids, track_all

from fitting.groups import without
from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.foreground.weights import SHIPPED, load_weights
from tracker_node.tracking import MultiTracker, MultiTrackerSettings, SettingsError


def mask_after(stage, alter=lambda image: image, **settings):
    tracker = MultiTracker.from_method("auto", **settings)
    track_all(tracker, frames(stage), alter)
    return tracker.inspect().foreground()


def test_a_walker_is_in_the_mask_and_its_shadow_is_not():
    stage = Stage(WALKER.actors, 2, (240, 160), shadow=0.5)
    mask, (x, y, width, height) = mask_after(stage), np.array(stage.actors[0].box(29 / 15)) // 2
    assert mask[y : y + height, x : x + width].mean() > 0.7
    assert mask.sum() < 1.3 * width * height


def test_coarse_levels_find_what_noise_hides_at_the_finest(tmp_path):
    stage = Stage([Actor((64, 64), (146, 154, 150), [(0.5, -30, 80), (5, 130, 80)], 0)], 5)
    coarse = "wavelet level 2", "wavelet level 3", "wavelet level 4"
    weights = load_weights()
    for group in coarse:
        weights = without(weights, group)
    np.savez(tmp_path / "fine.npz", **weights)

    def found(**settings):
        random = np.random.default_rng(0)

        def noisy(image):
            return np.uint8(np.clip(image + random.normal(0, 18, image.shape), 0, 255))

        return mask_after(stage, noisy, **settings)

    mask = found()
    assert (
        mask[26:54, 50:78].mean()
        > 0.7
        > found(weights=str(tmp_path / "fine.npz"))[26:54, 50:78].mean()
    )
    assert mask[:, 100:].mean() < 0.01


@pytest.mark.parametrize(
    ("setting", "values"), [("threshold", (1.5, 3.3, 20)), ("min_contrast", (8, 40, 128))]
)
def test_a_higher_setting_finds_less(setting, values):
    faint = Stage([Actor((22, 48), (110, 116, 112), WALKER.actors[0].path, 4)], 2, (160, 120))
    most, usual, least = (mask_after(faint, **{setting: each}).sum() for each in values)
    assert most > usual >= least
    assert least < most / 4


def test_the_shipped_weights_are_small():
    assert SHIPPED.stat().st_size < 300_000


def test_a_users_weights_are_the_ones_that_run(tmp_path):
    weights = dict(load_weights())
    np.savez(tmp_path / "blind.npz", **weights | {"head.bias": weights["head.bias"] - 50})
    blind = MultiTracker.from_method("auto", weights=str(tmp_path / "blind.npz"))
    assert (ids(track_all(MultiTracker(), frames())), ids(track_all(blind, frames()))) == (
        {1},
        set(),
    )


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda path: None, "cannot be read"),
        (lambda path: path.write_text("weights"), "not a file of weights"),
        (lambda path: np.savez(path, pickled=np.array([{}])), "not a file of weights"),
        (lambda path: np.savez(path, other=np.ones(3)), "run `make fit` again"),
        (
            lambda path: np.savez(path, **{k: v * np.nan for k, v in load_weights().items()}),
            "not finite",
        ),
    ],
)
def test_a_file_that_is_no_weights_is_refused_with_the_cause(tmp_path, write, cause):
    write(path := tmp_path / "weights.npz")
    with pytest.raises(SettingsError, match=cause):
        MultiTrackerSettings(weights=str(path))
