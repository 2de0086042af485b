import numpy as np
import pytest

from tracker_node.appearance import box_likelihood
from tracker_node.appearance.box_likelihood import BoxLikelihood, Observation
from tracker_node.filters.particle_bank import ParticleBank
from tracker_node.kernels.arithmetic.colour import COLOUR_BINS
from tracker_node.kernels.arithmetic.likelihood import STRIPES

ROWS = np.array([1], np.int32)
MEAN = np.array([[50, 40, 20, 30, 3, -2]], np.float32)
SPREAD = np.array([[2, 2, 1, 1, 3, 3]], np.float32)


def started(backend, particles, seed=0):
    bank = ParticleBank(backend, 3, particles, seed)
    bank.scatter(ROWS, MEAN, SPREAD)
    return bank


@pytest.mark.parametrize("passes", [1, 3])
def test_it_matches_a_kalman_filter_on_a_linear_gaussian_case(backend, monkeypatch, passes):
    monkeypatch.setattr(box_likelihood, "_OUTLINE_KNEE", 1e6)
    likelihood, blank = BoxLikelihood(backend, 1), np.zeros((8, 8), np.uint8)
    looks = blank, np.zeros((1, STRIPES, COLOUR_BINS), np.float32), np.ones(1, np.float32)
    dt, error = 0.5, 2.0
    noise = np.array([[0.5, 0.5, 0.3, 0.3, 1, 1]], np.float32)
    transition, mixing = np.eye(6), np.diag(noise[0]).astype(float)
    transition[[0, 1], [4, 5]] = dt
    mixing[[0, 1], [4, 5]] = 0.5 * dt * noise[0, 4:]
    edges = np.block([[np.eye(2), -np.eye(2) / 2], [np.eye(2), np.eye(2) / 2]])
    edges = np.hstack([edges, np.zeros((4, 2))])
    precisions = np.array([[1 / error] * 4 + [0] * 4], np.float32)

    random, bank = np.random.default_rng(1), started(backend, 16384)
    truth, mean, covariance = MEAN[0], MEAN[0], np.diag(SPREAD[0] ** 2)
    for _ in range(25):
        truth = transition @ truth + mixing @ random.standard_normal(6)
        measured = edges @ truth + error * random.standard_normal(4)

        mean = transition @ mean
        covariance = transition @ covariance @ transition.T + mixing @ mixing.T
        innovation = edges @ covariance @ edges.T + error**2 * np.eye(4)
        gain = covariance @ edges.T @ np.linalg.inv(innovation)
        mean, covariance = (
            mean + gain @ (measured - edges @ mean),
            covariance - gain @ edges @ covariance,
        )

        bank.propagate(ROWS, dt, np.ones(len(ROWS), np.float32), noise)
        outline = np.array([[*measured, 0, 0, 0, 0]], np.float32)
        observation = Observation(*looks, outline, precisions, foreground_power=0.0)
        likelihood.focus(observation, bank.estimate(ROWS))
        for _ in range(passes):
            likelihood.weigh(bank, ROWS, blank, 1 / passes)
            estimate = bank.resample(ROWS)

        sigma = np.sqrt(covariance.diagonal())
        assert np.abs((estimate.means[0] - mean) / sigma).max() < 0.2
        assert np.abs((estimate.covariances[0] - covariance) / np.outer(sigma, sigma)).max() < 0.2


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
