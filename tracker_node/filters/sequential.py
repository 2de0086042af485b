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
_EPSILON = 0.05
_LIKELIHOOD_FLOOR = 1e-4  # section IV
# The paper works in pixels, on targets of about this size; we scale every target to it.
_PAPER_SIZE = 30.0
_WIDEST = 0.25 * _PAPER_SIZE  # eq. 11 has no bound of its own


def next_proposal(
    mean: Array, covariance: Array, particle: Array, likelihood: float, confidence: float
) -> tuple[Array, Array]:
    """Eq. 10 to 12."""
    kept = 1 + _EPSILON - math.exp(-_ALPHA * float(((particle - mean) ** 2).sum()))
    pull = confidence * 2 * math.pi * likelihood if likelihood >= _LIKELIHOOD_FLOOR else 0.0
    precision = kept * _inverse(covariance)
    covariance = _inverse(precision + pull * np.eye(2))
    mean = covariance @ (precision @ mean + pull * particle)
    return mean, covariance * min(2 * _WIDEST**2 / covariance.trace(), 1.0)


class SequentialSampler(SteeredSampler):
    def start(self, state: Array) -> None:
        super().start(state)
        self._state = state.copy()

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
        for index, draw in enumerate(random.standard_normal((self.states.shape[1], 2))):
            particle = np.minimum(
                np.maximum(mean + np.linalg.cholesky(covariance) @ draw, 0), limits
            )
            self.states[:2, index] = particle * unit
            log = self._log_weights[index] = self._weighed(self.states[:, [index]].copy())[0]
            mean, covariance = next_proposal(
                mean, covariance, particle, math.exp(min(log, 0)), self._tuning.confidence
            )
        posterior = self._posterior(self._bank.estimate(ROW), self._best())
        self._state = posterior.mean[:POSE_SIZE].copy()
        if step.push:
            self._state[[VX, VY]] = (self._state[:2] - last[:2]) / step.dt
        return posterior


def _inverse(matrix: Array) -> Array:
    (a, b), (c, d) = matrix.tolist()
    return np.array([[d, -b], [-c, a]]) / (a * d - b * c)
