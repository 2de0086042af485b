import numpy as np
import pytest

from tracker_node.tracking import MultiTracker


def chosen(tracker, image, stamp):
    tracker.update(image, stamp)
    return tracker.inspect().chosen_subbands()


def noisy(random, image):
    return np.clip(image + random.normal(0, 4, image.shape), 0, 255).astype(np.uint8)


def test_the_choice_follows_the_object_from_frame_to_frame_and_not_the_noise():
    random, tracker = np.random.default_rng(0), MultiTracker.from_method("cross_section")
    ground = np.full((120, 160), 128.0)
    for step in range(3):
        tracker.update(noisy(random, ground), step / 10)
    stripes = 128 + 70 * np.sign(np.sin((np.arange(48) + 1.5) * np.pi / 2))
    upright, lying = ground.copy(), ground.copy()
    upright[30:78, 40:88], lying[30:78, 40:88] = stripes, stripes[:, None]
    assert chosen(tracker, noisy(random, upright), 0.3)[0].startswith("HL")
    assert chosen(tracker, noisy(random, lying), 0.4)[0].startswith("LH")


@pytest.mark.parametrize("count", [1, 3, 5])
def test_as_many_subbands_are_chosen_as_asked_for(count):
    tracker, image = MultiTracker.from_method("cross_section", subbands=count), np.zeros((32, 32))
    tracker.update(image, 0)
    assert len(set(chosen(tracker, image, 1))) == count


def test_a_change_in_one_subband_alone_is_voted_down():
    tracker = MultiTracker.from_method("cross_section", wavelet="haar")
    ground = np.full((96, 96), 128, np.uint8)
    chequered = ground.copy()
    chequered[32:64, 32:64] = 128 + 40 * (-1) ** np.indices((32, 32)).sum(axis=0)
    tracker.update(ground, 0)
    tracker.update(ground, 0.1)
    assert chosen(tracker, chequered, 0.2)[0] == "HH1"
    assert not tracker.inspect().foreground().any()
