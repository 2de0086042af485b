"""Sequential particle generation (Lao, Zhu and Zheng 2009, section II).

Particles are drawn one at a time. Each one's likelihood pulls the proposal towards it and narrows
it; a poor one near the proposal's centre widens it. So few particles find a target that has jumped.
"""

import math

import numpy as np

from tracker_node.filters.motion import Step
from tracker_node.filters.particle_bank import ROW, carried_states
from tracker_node.filters.samplers import Posterior, SteeredSampler
from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.particles import HEIGHT, POSE_SIZE, VX, VY, WIDTH, X, Y

_ALPHA = 0.2
_EPSILON = 0.005  # each distant miss narrows the proposal by this share
_LIKELIHOOD_FLOOR = 1e-4  # section IV
# The paper works in pixels, on targets of about this size; we scale every target to it.
_PAPER_SIZE = 30.0
_WIDEST = 2.0  # times the motion prior's variance; eq. 11 has no bound of its own
# Eq. 10 needs likelihoods on an absolute scale. Ours are put on it by the usual best of a frame.
_USUAL_HIT = 0.005  # what that counts for
_TEMPER = 0.3  # the power, which lets a particle on the peak's flank steer too
_BEST_HIT = 2.0  # the most that a log-likelihood counts above the usual best
_USUAL_RISE, _USUAL_FALL = 0.5, 0.1  # a frame's rates; the ground must not soon pass for a hit


def next_proposal(
    mean: Array,
    covariance: Array,
    particle: Array,
    likelihood: float,
    confidence: float,
    widest: float,
) -> tuple[Array, Array]:
    """Eq. 10 to 12. The covariance's trace is at most `widest`."""
    dx, dy = (particle - mean).tolist()
    kept = 1 + _EPSILON - math.exp(-_ALPHA * (dx * dx + dy * dy))
    pull = confidence * 2 * math.pi * likelihood if likelihood >= _LIKELIHOOD_FLOOR else 0.0
    (xx, xy), (_, yy) = covariance.tolist()
    xx, xy, yy = _inverse(xx, xy, yy)
    xx, xy, yy = _inverse(kept * xx + pull, kept * xy, kept * yy + pull)
    shift = pull * (xx * dx + xy * dy), pull * (xy * dx + yy * dy)
    return mean + shift, np.array([[xx, xy], [xy, yy]]) * min(widest / (xx + yy), 1.0)


class SequentialSampler(SteeredSampler):
    def start(self, state: Array) -> None:
        super().start(state)
        self._state, self._usual_log = state.copy(), 0.0

    def carry(self, homography: Array) -> None:
        self._state = carried_states(self._state[None], homography)[0]

    def advance(self, step: Step) -> Posterior:
        random, last = np.random.default_rng(self._bank.next_key()), self._state
        unit = math.sqrt(last[WIDTH] * last[HEIGHT]) / _PAPER_SIZE
        super().start(last)
        self._propagate(self.states, step)  # for the shape; the places are drawn below
        mean = (last[[X, Y]] + last[[VX, VY]] * step.dt + step.drift) / unit
        limits = np.divide(self._tuning.frame, unit)
        covariance = step.position_covariance / unit**2
        widest = _WIDEST * float(covariance.trace())
        for index, draw in enumerate(random.standard_normal((self.states.shape[1], 2)).tolist()):
            particle = np.minimum(np.maximum(mean + _coloured(covariance, *draw), 0), limits)
            self.states[:2, index] = particle * unit
            log = self._log_weights[index] = self._weighed(self.states[:, index, None].copy())[0]
            hit = _USUAL_HIT * math.exp(_TEMPER * min(log - self._usual_log, _BEST_HIT))
            mean, covariance = next_proposal(
                mean, covariance, particle, hit, self._tuning.confidence, widest
            )
        best = float(self._log_weights.max())
        rate = _USUAL_RISE if best > self._usual_log else _USUAL_FALL
        self._usual_log += rate * (best - self._usual_log)
        posterior = self._posterior(self._bank.estimate(ROW), self._best())
        self._state = posterior.mean[:POSE_SIZE].copy()
        if step.push:
            self._state[[VX, VY]] = (self._state[:2] - last[:2]) / step.dt
        return posterior


# These run for each particle, and numpy's 2x2 algebra would cost more than its likelihood.
def _inverse(xx: float, xy: float, yy: float) -> tuple[float, float, float]:
    """Of a symmetric matrix."""
    determinant = xx * yy - xy * xy
    return yy / determinant, -xy / determinant, xx / determinant


def _coloured(covariance: Array, first: float, second: float) -> tuple[float, float]:
    """Two standard normal draws, through the covariance's Cholesky factor."""
    (xx, xy), (_, yy) = covariance.tolist()
    x = math.sqrt(xx) * first
    return x, xy / xx * x + math.sqrt(yy - xy * xy / xx) * second
