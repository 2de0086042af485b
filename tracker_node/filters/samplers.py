"""Ways to place one target's particles on its posterior."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tracker_node.filters.motion import Step
from tracker_node.filters.particle_bank import ROW, Estimates, ParticleBank
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.particles import POSE_SIZE

_ANNEALING = (0.15, 0.35, 0.5)


class Likelihood(Protocol):
    carried: int  # values that it keeps in each particle

    def weigh(self, states: Array, logs: Array, power: float = 1.0) -> None:
        """Write `power` times the log-likelihood, at most about 0, of each of `states`."""

    def is_lost(self, state: Array) -> bool: ...

    def stages(self) -> Iterator[None]:
        """Yields once for each part of the state that `weigh` is to judge in turn."""

    def centre_on(self, state: Array) -> None:
        """Take the estimate from the stage that has just ended."""


@dataclass(frozen=True)
class Posterior:
    mean: Array
    covariance: Array
    effective: float
    best: Array  # the particle of the highest weight


@dataclass(frozen=True)
class SamplerTuning:
    particles: int
    iterations: int
    confidence: float
    seed: int
    frame: tuple[int, int]  # width and height


class Sampler(ABC):
    def __init__(self, backend: Backend, likelihood: Likelihood, tuning: SamplerTuning) -> None:
        self._backend, self._kernels, self._arrays = backend, backend.particles, backend.arrays
        self._likelihood, self._tuning = likelihood, tuning
        # One more carried value, for the auxiliary filter's first weights.
        carried = likelihood.carried + 1
        self._bank = ParticleBank(backend, 1, tuning.particles, tuning.seed, POSE_SIZE, carried)
        self.states = self._bank.states.reshape(POSE_SIZE + carried, tuning.particles)
        self._log_weights = self._bank.log_weights[0]

    def start(self, state: Array) -> None:
        """Put every particle on one state."""
        self._kernels.gather_on(self.states, self._log_weights, state.astype(np.float32))

    def carry(self, homography: Array) -> None:
        """Move the particles with the camera."""
        self._bank.carry(ROW, homography)

    @abstractmethod
    def advance(self, step: Step) -> Posterior:
        """Take in the frame that the likelihood is looking at."""

    def _propagate(self, states: Array, step: Step) -> None:
        key = self._bank.next_key()
        self._kernels.propagate_pose(states, key, step.dt, step.numbers, self._tuning.frame)

    def _best(self) -> Array:
        return self._kernels.best_pose(self.states, self._log_weights)

    @staticmethod
    def _posterior(estimates: Estimates, best: Array) -> Posterior:
        effective = float(estimates.effective[0])
        return Posterior(estimates.means[0], estimates.covariances[0], effective, best)


class SteeredSampler(Sampler):
    """Each move depends on the last one's likelihood, so its few particles stay on the host."""

    def __init__(self, backend: Backend, likelihood: Likelihood, tuning: SamplerTuning) -> None:
        super().__init__(Backend(), likelihood, tuning)

    def _weighed(self, states: Array) -> Array:
        logs = np.empty(states.shape[1], np.float32)
        self._likelihood.weigh(states, logs)
        return logs


class SirSampler(Sampler):
    """Sampling importance resampling: the prior proposes, and every frame resamples."""

    def advance(self, step: Step) -> Posterior:
        self._propagate(self.states, step)
        self._likelihood.weigh(self.states, self._log_weights)
        with self._backend.deferring():
            best, estimates = self._best(), self._bank.redraw(ROW)
        self._backend.collect()
        return self._posterior(estimates, best)


class AuxiliarySampler(Sampler):
    """Williams 2018, 2.2.6: resample by where each particle is heading, then move and correct."""

    def __init__(self, backend: Backend, likelihood: Likelihood, tuning: SamplerTuning) -> None:
        super().__init__(backend, likelihood, tuning)
        self._ahead = backend.zeros(self.states.shape)

    def advance(self, step: Step) -> Posterior:
        foreseen = self.states[-1]
        self._arrays.copy(self.states, self._ahead)
        self._propagate(self._ahead, Step(step.dt, step.drift))
        self._likelihood.weigh(self._ahead, foreseen)
        self._arrays.mix(foreseen, 1.0, self._log_weights, 1.0)
        self._bank.redraw(ROW)
        self._propagate(self.states, step)
        self._likelihood.weigh(self.states, self._log_weights)
        best = self._best()
        self._arrays.mix(foreseen, -1.0, self._log_weights, 1.0)
        return self._posterior(self._bank.estimate(ROW), best)


class AnnealedSampler(Sampler):
    """Takes the likelihood in growing doses, so that a wide cloud can close on a narrow peak."""

    def advance(self, step: Step) -> Posterior:
        self._propagate(self.states, step)
        for _ in self._likelihood.stages():
            with self._backend.deferring():
                for dose in _ANNEALING:
                    self._likelihood.weigh(self.states, self._log_weights, dose)
                    best, estimates = self._best(), self._bank.resample(ROW)
            self._backend.collect()
            self._likelihood.centre_on(estimates.means[0])
        return self._posterior(estimates, best)
