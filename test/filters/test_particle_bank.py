import numpy as np
import pytest

from tracker_node.filters.particle_bank import ParticleBank

ROWS = np.array([1], np.int32)
MEAN = np.array([[50, 40, 20, 30, 3, -2]], np.float32)
SPREAD = np.array([[2, 2, 1, 1, 3, 3]], np.float32)


def started(backend, particles, seed=0):
    bank = ParticleBank(backend, 3, particles, seed)
    bank.scatter(ROWS, MEAN, SPREAD)
    return bank


@pytest.mark.parametrize("log_weight", [-np.inf, np.nan])
def test_all_zero_weights_count_alike_and_give_no_nan(backend, log_weight):
    bank = started(backend, 512)
    plain_mean = bank.states[:, 1].mean(axis=1)
    bank.log_weights[1] = log_weight
    estimate = bank.resample(ROWS)
    np.testing.assert_allclose(estimate.means[0], plain_mean, atol=1e-3)
    assert estimate.effective[0] == pytest.approx(512, rel=1e-3)
    assert np.isfinite(estimate.covariances).all()
    assert np.isfinite(bank.states).all()


@pytest.mark.parametrize("winner", [0, 17, 63])
def test_one_surviving_particle_becomes_the_whole_cloud(backend, winner):
    bank = started(backend, 64)
    state = bank.states[:, 1, winner].copy()
    bank.log_weights[1] = -np.inf
    bank.log_weights[1, winner] = 0
    assert bank.resample(ROWS).effective[0] == pytest.approx(1)
    np.testing.assert_allclose(bank.states[:, 1].T, np.tile(state, (64, 1)), atol=1e-3)


def test_a_filter_draws_the_same_numbers_whatever_else_is_tracked(backend):
    crowded = ParticleBank(backend, 3, 64, 0)
    crowded.scatter(np.arange(3, dtype=np.int32), MEAN.repeat(3, 0), SPREAD.repeat(3, 0))
    np.testing.assert_array_equal(crowded.states[:, 1], started(backend, 64).states[:, 1])
    assert not np.array_equal(crowded.states[:, 0], crowded.states[:, 1])
