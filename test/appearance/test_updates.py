import numpy as np
import pytest

from tracker_node.appearance import updates
from tracker_node.appearance.colour_models import HistogramModel, SpatialHistogramModel
from tracker_node.appearance.model import ModelTuning
from tracker_node.appearance.templates import TemplateModel

RANDOM = np.random.default_rng(0)
STATE = np.array([8, 8, 8, 8, 0, 0, 0, 0, 0], np.float32)
IMAGES = RANDOM.integers(0, 256, (12, 16, 16, 1), np.uint8)


def seen(time, quality=1.0):
    return updates.Sighting(time, STATE, STATE, quality)


def patch(image):
    return image[4:12, 4:12, 0] - image[4:12, 4:12].mean()


def started(backend, kind, history=100.0, interval=0.0):
    model = TemplateModel(backend, IMAGES[0], STATE, ModelTuning(1.0))
    return model, kind(model, seen(0), updates.UpdateTuning(history, interval, False))


def show(model, update, image, sighting):
    model.look(image, STATE)
    return update.learn(sighting)


def test_svd_takes_the_first_singular_vector_of_the_history_at_each_interval(backend):
    model, update = started(backend, updates.SvdUpdate, history=3, interval=5)
    alike = IMAGES[0] // 2 + IMAGES // 4
    for time in range(1, 6):
        np.testing.assert_allclose(model.template, patch(IMAGES[0]), atol=1e-3)
        show(model, update, alike[time], seen(time))
    columns = np.array([patch(image).ravel() for image in alike[3:6]]).T
    vector = np.linalg.eigh(columns @ columns.T)[1][:, -1]
    vector *= np.sign(vector @ columns[:, 0])
    np.testing.assert_allclose(
        model.template.ravel() / np.linalg.norm(model.template), vector, atol=1e-4
    )


def test_best_score_takes_the_most_alike_patch_of_the_history(backend):
    model, update = started(backend, updates.BestScoreUpdate, interval=3)
    close = IMAGES[0] // 2 + IMAGES[1] // 8
    for time, image in enumerate([IMAGES[2], close, IMAGES[3]], 1):
        show(model, update, image, seen(time))
    np.testing.assert_allclose(model.template, patch(close), atol=1e-3)


def test_the_library_ranks_patches_and_rewinds_to_the_latest(backend):
    model, update = started(backend, updates.LibraryUpdate)
    for time, quality in enumerate([0.9, 0.83, 0.87, 0.7], 1):
        assert show(model, update, IMAGES[time], seen(time, quality)) is None
    assert [sighting.time for sighting, _ in update.entries] == [1, 3, 2]
    assert show(model, update, IMAGES[5], seen(5, 0.2)).time == 3
    np.testing.assert_allclose(model.template, patch(IMAGES[3]), atol=1e-3)
    assert show(model, update, IMAGES[6], seen(6, 0.2)) is None


def guarded(backend, value, adaptive=False):
    tuning = ModelTuning(1.0, adaptive_range=adaptive)
    model = HistogramModel(backend, flat(value), STATE, tuning)
    return model, updates.GuardedUpdate(model, seen(0), updates.UpdateTuning(1, 1, adaptive))


def flat(value):
    return np.full((16, 16, 3), value, np.uint8)


def test_the_guard_blends_only_after_two_good_frames(backend):
    model, update = guarded(backend, 0)
    for quality in 0.5, 0.9:
        show(model, update, flat(255), seen(1, quality))
        assert model.reference[0, 0] == pytest.approx(1)
    show(model, update, flat(255), seen(1, 0.9))
    assert model.reference[0, [0, 511]] == pytest.approx([0.9, 0.1])


def test_the_guard_stops_before_the_first_look_is_lost(backend):
    model, update = guarded(backend, 0)
    for _ in range(30):
        show(model, update, flat(255), seen(1))
    # The coefficient with the first histogram is the root of this, and must stay above 0.7.
    assert model.reference[0, 0] == pytest.approx(0.9**6)


def test_the_guard_takes_the_colours_weights_from_the_ground_that_is_there_now(backend):
    def on_ground(value):
        image = flat(value)
        image[4:12, 4:12] = 200
        return image

    model = SpatialHistogramModel(backend, on_ground(0), STATE, ModelTuning(1.0))
    update = updates.GuardedUpdate(model, seen(0), updates.UpdateTuning(1, 1, False))
    show(model, update, on_ground(100), seen(1))
    assert model.weights[[0, 3 * 73]] == pytest.approx([1.0, 0.001])
    assert model.quality(STATE) == pytest.approx(1, abs=1e-3)


def test_the_adaptive_range_follows_eq_5_39(backend):
    model, update = guarded(backend, 70, adaptive=True)
    assert model.steps == pytest.approx([10] * 3)
    show(model, update, flat(74), seen(1))
    assert model.steps == pytest.approx([10.5] * 3)
