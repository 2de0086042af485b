import numpy as np
import pytest

from tracker_node.appearance.box_likelihood import BoxLikelihood, Claims
from tracker_node.appearance.histograms import HISTOGRAM_SHAPE
from tracker_node.filters import boxes as box_math
from tracker_node.filters.particle_bank import ParticleBank
from tracker_node.kernels.arithmetic.likelihood import histogram_distance


def test_bhattacharyya_distance_follows_its_equation():
    histograms = np.zeros((3, *HISTOGRAM_SHAPE), np.float32)
    histograms[0, :, 0] = histograms[1, :, 1] = 1
    histograms[2, :, :2] = 0.25, 0.75
    distances = [histogram_distance(histograms[0], each) for each in histograms]
    assert distances == pytest.approx([0, 1, np.sqrt(1 - 0.5)], abs=1e-3)


def settle(backend, bins, true_boxes, starts):
    """Where filters that start at `starts` end on a mask of the non-zero `bins`."""
    mask, count = 255 * (bins > 0).astype(np.uint8), len(starts)
    histograms = backend.likelihood.count_colours(mask, bins, np.array(true_boxes, np.float32))
    claims = Claims(bins, histograms, *np.ones((2, count), np.float32))
    rows, bank = np.arange(count, dtype=np.int32), ParticleBank(backend, count, 1024, 0)
    means = np.array([[*start, 0, 0] for start in starts], np.float32)
    bank.scatter(rows, means, np.full_like(means, 3))
    likelihood, estimates = BoxLikelihood(backend, count), bank.estimate(rows)
    for _ in range(8):
        likelihood.focus(claims, estimates)
        likelihood.weigh(bank, rows, mask, 1.0)
        estimates = bank.resample(rows)
    return box_math.from_states(estimates.means)


@pytest.mark.parametrize("start", [(43, 37, 26, 36), (38, 42, 15, 24)])
def test_a_box_closes_on_the_object_from_too_large_and_too_small(backend, start):
    bins = np.zeros((80, 80), np.uint8)
    bins[25:55, 30:50] = 7
    truth = [(30, 25, 50, 55)]
    np.testing.assert_allclose(settle(backend, bins, truth, [start]), truth, atol=1.5)


def test_touching_objects_are_shared_out_by_colour(backend):
    bins = np.zeros((80, 80), np.uint8)
    bins[25:55, 20:40], bins[25:55, 40:60] = 7, 90
    truth = [(20, 25, 40, 55), (40, 25, 60, 55)]
    found = settle(backend, bins, truth, [(35, 40, 20, 30), (45, 40, 20, 30)])
    assert box_math.ious(found, np.array(truth)).diagonal().min() > 0.75


def test_a_particle_that_is_nan_reads_nothing_outside_its_window(backend):
    mask, rows = np.full((80, 80), 255, np.uint8), np.zeros(1, np.int32)
    bank, likelihood = ParticleBank(backend, 1, 64, 0), BoxLikelihood(backend, 1)
    bank.scatter(rows, np.float32([[40, 40, 20, 20, 0, 0]]), np.ones((1, 6), np.float32))
    looks = np.zeros((1, *HISTOGRAM_SHAPE), np.float32), *np.ones((2, 1), np.float32)
    likelihood.focus(Claims(0 * mask, *looks), bank.estimate(rows))
    bank.states[:, 0, 0] = np.nan
    likelihood.weigh(bank, rows, mask, 1.0)
    assert bank.log_weights[0, 0] == 0 < bank.log_weights[0, 1:].min()
