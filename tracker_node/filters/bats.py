"""Samplers that search with the bat algorithm (Khasnabish 2016, 5.3.2 and 5.6)."""

import math

import numpy as np

from tracker_node.filters.motion import Step
from tracker_node.filters.particle_bank import ROW
from tracker_node.filters.samplers import Posterior, SteeredSampler
from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH

_FREQUENCY = 5.0  # section 6.1
_HOP = 0.05  # in sizes; the paper's 2 pixels
_QUIETING = 0.9  # alpha in eq. 5.28
_QUICKENING = 0.9  # gamma in eq. 5.29


class _Bats(SteeredSampler):
    def _try(self, places: Array, allowed: Array | bool = True) -> Array:
        """Move the bats for which `places` (2, bats) are better. Returns which those are."""
        trial = self.states.copy()
        trial[:2] = np.clip(places.T, 0, self._tuning.frame).T
        return self._keep_better(trial, allowed)

    def _keep_better(self, trial: Array, allowed: Array | bool = True) -> Array:
        logs = self._weighed(trial)
        better = (logs > self._log_weights) & allowed
        self.states[:, better], self._log_weights[better] = trial[:, better], logs[better]
        return better

    def _hops(self, random: np.random.Generator) -> Array:
        size = math.sqrt(self.states[WIDTH, 0] * self.states[HEIGHT, 0])
        return _HOP * size * random.uniform(-1, 1, self.states[:2].shape)


class SelectiveBatSampler(_Bats):
    """Algorithms 3 and 6. A particle moves only to a better place, and so keeps its own best."""

    def advance(self, step: Step) -> Posterior:
        random = np.random.default_rng(self._bank.next_key())
        moved = self.states.copy()
        self._propagate(moved, step)
        self._log_weights[:] = self._weighed(self.states)
        self._keep_better(moved)
        lost = self._likelihood.is_lost(self._bank.estimate(ROW).means[0])
        places, velocities = self.states[:2] + self._hops(random), np.zeros(self.states[:2].shape)
        for _ in range(self._tuning.iterations):
            if lost:
                frequencies = random.uniform(-_FREQUENCY, _FREQUENCY, places.shape)
                velocities += (places - self.states[:2]) * frequencies
                places = places + velocities
            else:
                places = self.states[:2] + self._hops(random)
            self._try(places)
        best = self._best()
        return self._posterior(self._bank.redraw(ROW) if lost else self._bank.estimate(ROW), best)


class BatSampler(_Bats):
    """Algorithm 5: all bats close on the best one, and that is the estimate."""

    def advance(self, step: Step) -> Posterior:
        random, count = np.random.default_rng(self._bank.next_key()), self.states.shape[1]
        self.start(self._best())
        self._propagate(self.states, step)
        self._log_weights[:] = self._weighed(self.states)
        velocities, loudness, pulse = np.zeros((2, count)), np.ones(count), np.zeros(count)
        for iteration in range(1, self._tuning.iterations + 1):
            best = self._best()[:2, None]
            velocities += (self.states[:2] - best) * random.uniform(-1, 0, count)
            local = best + loudness.mean() * self._hops(random)
            places = np.where(random.random(count) > pulse, local, self.states[:2] + velocities)
            accepted = self._try(places, random.random(count) < loudness)
            loudness[accepted] *= _QUIETING
            pulse[accepted] = -math.expm1(-_QUICKENING * iteration)
        best, estimates = self._best(), self._bank.estimate(ROW)
        return Posterior(best, estimates.covariances[0], float(estimates.effective[0]), best)
