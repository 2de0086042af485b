"""An object's position and velocity: two Kalman filters of constant velocity, one steady and one
that manoeuvres, as interacting multiple models."""

import math

import numpy as np

from tracker_node.kernels import Array

_ACCELERATIONS = np.array([0.01, 2.0])  # square metres a cubed second, of white noise
_SWITCH_RATES = 0.15, 1.5  # a second: from the first to the second, and back
_FIRST_SHARES = 0.8, 0.2
_POSITION, _VELOCITY = slice(3), slice(3, 6)


class WorldFilter:
    def __init__(self, position: Array, noise: Array, speed: float, freedom: Array) -> None:
        """`speed` is the first velocity's deviation, and `freedom` (3, 3) scales all motion."""
        covariance = np.zeros((6, 6))
        covariance[_POSITION, _POSITION] = noise
        covariance[_VELOCITY, _VELOCITY] = speed**2 * freedom
        self._freedom, self._shares = freedom, np.array(_FIRST_SHARES)
        self._means, self._covariances = (
            np.tile(np.r_[position, 0, 0, 0], (2, 1)),
            np.array([covariance] * 2),
        )
        self.mean, self.covariance = self._means[0], covariance

    def predict(self, dt: float) -> None:
        start, end = (-math.expm1(-rate * dt) for rate in _SWITCH_RATES)
        joint = np.array([[1 - start, end], [start, 1 - end]]) * self._shares  # to, from
        self._shares = joint.sum(axis=1) + 1e-12
        means, covariances = self._mixed(joint / self._shares[:, None])
        step = np.eye(6) + dt * np.eye(6, k=3)
        timing = np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
        noise = (timing[:, None, :, None] * self._freedom[:, None]).reshape(6, 6)
        self._means = means @ step.T
        self._covariances = step @ covariances @ step.T + _ACCELERATIONS[:, None, None] * noise
        self._combine()

    def correct(self, position: Array, noise: Array, age: float, gate: float) -> bool:
        """Take a place of `age` seconds ago, unless both models put it `gate` deviations off."""
        observed = np.eye(3, 6) - age * np.eye(3, 6, 3)
        innovations, crosses = position - self._means @ observed.T, self._covariances @ observed.T
        inverses = np.linalg.inv(observed @ crosses + noise)
        distances = np.einsum("mi,mij,mj->m", innovations, inverses, innovations)
        if distances.min() > gate**2:
            return False
        gains = crosses @ inverses
        self._means = self._means + np.einsum("mij,mj->mi", gains, innovations)
        covariances = self._covariances - gains @ crosses.transpose(0, 2, 1)
        self._covariances = (covariances + covariances.transpose(0, 2, 1)) / 2
        self._shares *= np.exp((distances.min() - distances) / 2) * np.sqrt(np.linalg.det(inverses))
        self._shares /= self._shares.sum()
        self._combine()
        return True

    def _mixed(self, weights: Array) -> tuple[Array, Array]:
        """A mixture of the models for each row of `weights`."""
        means = weights @ self._means
        offsets = self._means - means[:, None]
        spreads = self._covariances + offsets[..., None] * offsets[..., None, :]
        return means, np.einsum("tm,tmij->tij", weights, spreads)

    def _combine(self) -> None:
        (self.mean,), (self.covariance,) = self._mixed(self._shares[None])
