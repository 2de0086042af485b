import math

import numpy as np
import pytest

from tracker_node.filters.motion import AdaptiveWalk, Anisotropic, Step
from tracker_node.filters.samplers import SamplerTuning
from tracker_node.filters.sequential import next_proposal
from tracker_node.kernels.arithmetic.particles import GROWTH, SPIN, VX, VY
from tracker_node.tracking.target.methods import MOTIONS, SAMPLERS, TARGET_METHODS

START = np.array([100, 100, 30, 30, 0, 0, 0, 0, 0], np.float32)


class Peak:
    """A Gaussian likelihood of the centre."""

    carried = 0

    def __init__(self, centre, sigma, lost=False):
        self.centre, self.sigma, self.lost = np.array(centre)[:, None], sigma, lost

    def weigh(self, states, logs, power=1.0):
        logs[:] = -power * ((states[:2] - self.centre) ** 2).sum(axis=0) / (2 * self.sigma**2)

    def is_lost(self, _):
        return self.lost

    def stages(self):
        yield

    def centre_on(self, _):
        pass


def advance(backend, name, likelihood, particles, spread, seed=0, iterations=5):
    sampler = SAMPLERS[name](
        backend, likelihood, SamplerTuning(particles, iterations, 1.0, seed, (400, 400))
    )
    sampler.start(START)
    return sampler.advance(Step(0.1, spread=spread * np.eye(2)))


@pytest.mark.parametrize("name", ["sir", "auxiliary", "annealed"])
def test_importance_samplers_reach_the_exact_gaussian_posterior(backend, name):
    posterior = advance(backend, name, Peak((105, 97), 3), 16000, spread=4)
    gain = 16 / (16 + 9)
    assert posterior.mean[:2] == pytest.approx((100 + 5 * gain, 100 - 3 * gain), abs=0.15)
    assert posterior.covariance.diagonal()[:2] == pytest.approx([9 * gain] * 2, rel=0.1)
    assert posterior.best[:2] == pytest.approx((105, 97), abs=0.3)


@pytest.mark.parametrize("name", ["sequential", "selective_bat", "bat"])
def test_searching_samplers_close_on_the_peak_with_few_particles(backend, name):
    found = [advance(backend, name, Peak((108, 94), 3), 40, 8, seed).mean[:2] for seed in range(9)]
    assert np.median([math.dist(each, (108, 94)) for each in found]) < 4


def test_asvhos_look_ahead_keeps_more_particles_effective(backend):
    def effective(name):
        tuning = SamplerTuning(1000, 5, 1.0, 0, (400, 400))
        sampler = SAMPLERS[name](backend, Peak((105, 97), 2), tuning)
        sampler.start(START)
        sampler.states[[VX, VY]] = np.random.default_rng(0).normal(0, 60, (2, 1000))
        return sampler.advance(Step(0.1, push=10)).effective

    assert effective(TARGET_METHODS["asvho"].sampler) > 3 * effective("sir")


def test_bats_explore_far_only_when_the_target_is_lost(backend):
    def miss(lost):
        best = advance(backend, "selective_bat", Peak((160, 100), 10, lost), 20, spread=2).best
        return math.dist(best[:2], (160, 100))

    assert miss(lost=False) > 45
    assert miss(lost=True) < 25


def test_the_proposal_follows_eq_11_and_12():
    kept, pull = 1.005 - math.exp(-0.2 * 4), 0.5 * 2 * math.pi * 0.1
    mean, covariance = next_proposal(np.zeros(2), 4 * np.eye(2), np.array([2.0, 0]), 0.1, 0.5, 99)
    np.testing.assert_allclose(covariance, np.eye(2) / (kept / 4 + pull))
    assert mean == pytest.approx((2 * pull / (kept / 4 + pull), 0))


def test_a_slanted_proposal_follows_them_too():
    before, slanted, particle = (
        np.array([1.0, -2]),
        np.array([[4.0, 3], [3, 9]]),
        np.array([3.0, 1]),
    )
    precision, pull = (1.005 - math.exp(-0.2 * 13)) * np.linalg.inv(slanted), math.pi * 0.1
    mean, covariance = next_proposal(before, slanted, particle, 0.1, 0.5, 99)
    np.testing.assert_allclose(covariance, np.linalg.inv(precision + pull * np.eye(2)))
    np.testing.assert_allclose(mean, covariance @ (precision @ before + pull * particle))


def test_a_miss_at_the_centre_widens_the_proposal_up_to_its_bound():
    mean, covariance = np.zeros(2), np.eye(2)
    assert next_proposal(mean, covariance, mean, 0.0, 1.0, 1e9)[1][0, 0] == pytest.approx(200)
    assert next_proposal(mean, covariance, mean, 0.0, 1.0, 50)[1].trace() == pytest.approx(50)


def test_misses_never_narrow_the_search_much_below_the_motion_prior(backend):
    tuning = SamplerTuning(100, 5, 1.0, 0, (400, 400))
    sampler = SAMPLERS["sequential"](backend, Peak((900, 900), 3), tuning)
    sampler.start(START)
    sampler.advance(Step(0.1, spread=20 * np.eye(2)))
    assert sampler.states[:2, 50:].std(axis=1).min() > 13


@pytest.mark.parametrize("name", ["selective_bat", "bat"])
def test_the_bats_iterations_bring_them_nearer(backend, name):
    def miss(iterations):
        runs = (advance(backend, name, Peak((108, 94), 3), 10, 4, s, iterations) for s in range(20))
        return np.mean([math.dist(each.best[:2], (108, 94)) for each in runs])

    assert miss(5) < 0.8 * miss(0)


@pytest.mark.parametrize("name", ["constant_velocity", "pure_velocity"])
def test_fuenmayor_bellos_rates_of_turn_and_growth_are_noisy(backend, name):
    step = MOTIONS[name](1.0).step(30, 0.1)
    sampler = SAMPLERS["sir"](backend, Peak((100, 100), 99), SamplerTuning(99, 5, 1, 0, (400, 400)))
    sampler.start(START)
    assert sampler.advance(step).covariance.diagonal()[[SPIN, GROWTH]].min() > 1e-7


def test_the_anisotropic_prior_lies_along_the_velocity():
    motion = Anisotropic(agility=1e-6)
    for velocity in (0, 10), (30, 40):
        motion.observe(np.array(velocity), True)
    step = motion.step(100, 0.1)
    values, vectors = np.linalg.eigh(step.position_covariance)
    assert step.drift == pytest.approx((3, 4))
    assert values == pytest.approx((6.5, 13))
    assert np.abs(vectors[:, 1]) == pytest.approx((0.6, 0.8))


def test_the_adaptive_walk_leans_as_in_eq_5_21_and_only_when_trusted():
    motion = AdaptiveWalk(agility=1)
    motion.observe(np.array([-90.0, 0]), True)
    step = motion.step(30, 1 / 30)
    assert step.drift == pytest.approx((-step.spread[0, 0] / 2 * (1 - math.exp(-1)), 0))
    motion.observe(np.array([-90.0, 0]), False)
    assert not motion.step(30, 1 / 30).drift.any()
