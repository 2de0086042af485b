"""The particles of all objects, in one structure of arrays."""

from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.particles import STATE_SIZE

_JITTER_BANDWIDTH = 0.6
ROW = np.zeros(1, np.int32)  # the rows of a bank with one filter


class Estimates(NamedTuple):
    means: Array  # (filters, values)
    covariances: Array  # (filters, values, values)
    effective: Array  # (filters,): how many particles of equal weight the cloud is worth

    @property
    def deviations(self) -> Array:
        return np.sqrt(self.covariances.diagonal(axis1=1, axis2=2))


class ParticleBank:
    """`capacity` filters of `particles` each. Every step takes the `rows` of the filters in use."""

    def __init__(
        self,
        backend: Backend,
        capacity: int,
        particles: int,
        seed: int,
        values: int = STATE_SIZE,
        carried: int = 0,
    ) -> None:
        """A particle has `values` to estimate, then `carried` ones that only follow it."""
        self._values = values
        self._kernels = backend.particles
        self.states = backend.zeros((values + carried, capacity, particles))
        self.log_weights = backend.zeros((capacity, particles))
        self._weights = backend.zeros((capacity, particles))
        self._seed = seed
        self._steps = 0

    def scatter(self, rows: Array, means: Array, spreads: Array) -> None:
        """Start filters afresh, from independent Gaussians."""
        self._kernels.scatter(self.states, self.log_weights, rows, self.next_key(), means, spreads)

    def propagate(self, rows: Array, dt: float, noise: Array) -> None:
        self._kernels.propagate(self.states, rows, self.next_key(), dt, noise)

    def steer(self, rows: Array, maps: Array) -> None:
        self._kernels.steer(self.states, rows, maps)

    def carry(self, rows: Array, homography: Array) -> None:
        self._kernels.carry(self.states, rows, homography.astype(np.float32))

    def estimate(self, rows: Array) -> Estimates:
        """The weighted mean and covariance. Particles that are all impossible count alike."""
        estimates = self._new_estimates(len(rows))
        self._kernels.summarise(self.states, self.log_weights, self._weights, rows, *estimates)
        return estimates

    def redraw(self, rows: Array) -> Estimates:
        """Systematic resampling. Returns the estimate from before it."""
        return self._resample(rows, self.next_key(), 0, 0.0)

    def resample(self, rows: Array) -> Estimates:
        """Redraw, and jitter the copies."""
        return self._resample(rows, self.next_key(), self.next_key(), _JITTER_BANDWIDTH)

    def next_key(self) -> int:
        self._steps += 1
        return (self._seed * 0x9E3779B1 + self._steps) & 0xFFFFFFFF

    def _resample(self, rows: Array, key: int, jitter_key: int, bandwidth: float) -> Estimates:
        estimates, weights = self._new_estimates(len(rows)), (self.log_weights, self._weights)
        self._kernels.resample(self.states, *weights, rows, key, jitter_key, bandwidth, *estimates)
        return estimates

    def _new_estimates(self, count: int) -> Estimates:
        means = np.empty((count, self._values), np.float32)
        covariances = np.empty((count, self._values, self._values), np.float32)
        return Estimates(means, covariances, np.empty(count, np.float32))


def carried_states(states: Array, homography: Array) -> Array:
    """A host table (states, values), moved as `ParticleBank.carry` moves particles."""
    columns = np.array(states.T[:, None], np.float32, order="C")
    Backend.particles.carry(columns, ROW, homography.astype(np.float32))
    return np.ascontiguousarray(columns[:, 0].T)
