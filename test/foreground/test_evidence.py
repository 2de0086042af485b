import numpy as np
import pytest

from tracker_node.foreground.tone import fit_tone_curve
from tracker_node.tracking import MultiTracker

GROUND = np.linspace(20, 235, 2000, dtype=np.float32)


def mask_after(background, frame, noise=0.0):
    random, tracker = np.random.default_rng(0), MultiTracker()
    for step, image in enumerate([background] * 60 + [frame]):
        noisy = image + noise * random.standard_normal(image.shape)
        tracker.update(noisy.clip(0, 255).astype(np.uint8), step / 10)
    return tracker.inspect().foreground()


@pytest.mark.parametrize(("colour", "kept"), [((65, 62, 60), False), ((40, 40, 200), True)])
def test_a_low_hard_shadow_is_dropped_but_a_coloured_limb_of_that_shape_is_not(colour, kept):
    ground = np.full((160, 240, 3), 140.0)
    frame = ground.copy()
    frame[40:120, 40:80], frame[100:120, 80:180] = (200, 80, 30), colour
    mask = mask_after(ground, frame)
    assert mask[22:58, 22:38].all()
    assert (mask[52:58, 46:86].mean() > 0.5) == kept


@pytest.mark.parametrize(("colour", "kept"), [((230, 190, 150), True), ((185, 185, 185), False)])
def test_a_soft_dimming_is_a_shadow_on_the_ground_but_an_object_in_the_sky(colour, kept):
    background, (y, x) = np.full((160, 240, 3), colour, float), np.ogrid[:160, :240]
    light = 1 - 0.25 * np.exp(-((x - 120) ** 2 + (y - 80) ** 2) / 500)
    assert mask_after(background, background * light[..., None])[36:44, 56:64].any() == kept


def test_coarse_levels_find_what_noise_hides_at_the_finest():
    ground = np.full((160, 240), 50.0)
    frame = ground.copy()
    frame[48:112, 80:144] += 26  # 2.5 deviations of a cell, against a threshold of 3.3
    mask = mask_after(ground, frame, noise=20)
    assert mask[26:54, 42:70].mean() > 0.8
    assert mask[:, :30].mean() < 0.01


def test_a_tone_curve_is_found_though_objects_cover_a_fifth_of_the_view():
    now = 255 * (GROUND / 255) ** 1.8
    now[::5] = 250
    curve = fit_tone_curve(now, GROUND, 0.6, 8.0)
    levels = np.arange(30, 220)
    np.testing.assert_allclose(curve[levels], 255 * (levels / 255) ** 1.8, atol=5)


@pytest.mark.parametrize(
    "now",
    [
        0.8 * GROUND,
        np.where(GROUND < 110, 240, GROUND),
        np.random.default_rng(0).permutation(GROUND),
    ],
    ids=["a gain", "a large plain object", "another view"],
)
def test_other_changes_are_no_tone_curve(now):
    gain = float(np.median(now / GROUND))
    assert len(fit_tone_curve(now.astype(np.float32), GROUND, gain, 8.0)) == 0
