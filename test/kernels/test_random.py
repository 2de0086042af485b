import numpy as np
from numba import njit
from scipy import stats

from tracker_node.kernels.arithmetic.random import normal, uniform


@njit
def draws(draw, key):
    return np.array([draw(key, counter) for counter in range(20000)])


@njit
def draw_normal(key, counter):
    return normal(key, counter)


@njit
def draw_uniform(key, counter):
    return uniform(key, counter)


def test_draws_follow_their_distributions():
    assert stats.kstest(draws(draw_uniform, 5), "uniform").statistic < 0.012
    assert stats.kstest(draws(draw_normal, 5), "norm").statistic < 0.02
    assert abs(draws(draw_normal, 5).std() - 1) < 0.02


def test_neighbouring_keys_and_counters_are_uncorrelated():
    first, second = draws(draw_normal, 1), draws(draw_normal, 2)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.03
    assert abs(np.corrcoef(first[1:], first[:-1])[0, 1]) < 0.03
