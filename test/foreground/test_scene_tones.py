import numpy as np
import pytest

from tracker_node.foreground.scene_tones import SceneTones


def ramp(low, high, tint=(0, 0, 0)):
    levels = np.linspace(low, high, 360 * 360).reshape(360, 360, 1)
    return (levels + tint).astype(np.uint8)


def tones_of(*frames):
    tones = SceneTones()
    for frame in frames:
        tones.observe(frame, 0.1)
    return tones


@pytest.mark.parametrize(("low", "high", "contrast"), [(0, 255, 1), (40, 195, 0.7), (90, 99, 0.5)])
def test_the_contrast_follows_the_range_of_grey_levels_down_to_a_half(low, high, contrast):
    assert tones_of(ramp(low, high)).contrast == pytest.approx(contrast, abs=0.03)


def test_it_takes_some_seconds_to_follow_a_change():
    clear, hazy = [ramp(0, 255)], [ramp(90, 99)]
    assert tones_of(*clear, *3 * hazy).contrast > 0.9 > 0.55 > tones_of(*clear, *60 * hazy).contrast


def test_three_equal_channels_are_no_colour():
    assert tones_of(ramp(0, 200, (0, 0, 12))).has_colour
    assert not tones_of(ramp(0, 200)).has_colour
    assert not tones_of(ramp(0, 200)[..., :1]).has_colour
