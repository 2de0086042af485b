"""A Gaussian background for each coefficient of each subband (Mahmoud 2018, 4.2.1)."""

import math

import numpy as np

from tracker_node.foreground.evidence import Tuning
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.filtering import MAD_TO_SIGMA
from tracker_node.wavelets.transform import Band, Transform

# Under unexplained foreground the variance learns faster than the mean: leaves fade, objects stay.
_DOUBT_MEAN = 0.08
_DOUBT_VARIANCE = 0.6
_HEAD_START = 2.0  # seconds of history that the first frame counts for
_NOISIEST = 12.0  # grey levels of difference past which two frames must also correlate
_LEAST_CORRELATION = 0.05
_LARGEST_RATE = 0.08
_MOST_TURNS = 4
_GAIN_SLACK = 0.04
_GAIN_ROWS = 40
_ENERGY_ROWS = 32  # energies only rank the bands, so a sample of rows is enough


class BackgroundModel:
    def __init__(self, backend: Backend, transform: Transform, tuning: Tuning) -> None:
        self._backend = backend
        self.tuning, self._stacks = tuning, transform.stacks
        self._bands = transform.bands
        self.means = [backend.zeros(stack.shape) for stack in self._stacks]
        self.variances = [backend.zeros(stack.shape) for stack in self._stacks]

        self.gain = 1.0  # of the frame against the background
        self.gain_step = 1.0  # of the frame against the one before
        self._exposure = np.ones(2, np.float32)  # as the kernels give and take the gain
        self._energies = [
            np.zeros(n, np.float32) for n in np.bincount([b.stack for b in self._bands])
        ]
        grid = self._stacks[0].shape[1:]
        self._step = max(1, min(grid) // _GAIN_ROWS)

        self._age = 0.0
        self._frames = 0
        self._noise_known = False

    @property
    def test(self) -> tuple[float, float, float]:
        """What kernels need to judge a difference: exposure gain, sigmas and contrast floor."""
        return self.gain, self.tuning.threshold, self.tuning.min_contrast

    def restart(self) -> None:
        """Take the present frame as the background."""
        for mean, stack in zip(self.means, self._stacks, strict=True):
            self._backend.arrays.copy(stack, mean)
        self.gain, self._age, self._noise_known = 1.0, 0.0, False
        for energies in self._energies:
            energies.fill(0.0)

    def match_exposure(self) -> None:
        """Measure the gain, and with it the bands' energies."""
        luma, mean = self._stacks[0][0], self.means[0][0]
        with self._backend.deferring():
            self._backend.background.measure_gain(luma, mean, self._step, self.gain, self._exposure)
            self._measure_energies()
        self._backend.collect()
        gain = float(self._exposure[0])
        self.gain_step, self.gain = gain / self.gain, gain
        if abs(math.log(gain)) > _GAIN_SLACK:  # it goes into the background once it is far from 1
            for array in (*self.means, *self.variances):
                self._backend.arrays.mix(array, gain, array, 0.0)
            self.gain = self._exposure[0] = 1.0

    def _measure_energies(self) -> None:
        for level, stack in enumerate(self._stacks):
            self._backend.background.excess_energy(
                stack,
                self.means[level],
                self.variances[level],
                self._exposure,
                self.test[1:],
                max(1, stack.shape[1] // _ENERGY_ROWS),
                self._energies[level],
            )

    def energy_densities(self) -> list[float]:
        """Mahmoud 2018, eq. 5.1, for each band, counting only what rises above the noise."""
        levels = [each.tolist() for each in self._energies]
        return [levels[band.stack][band.index] for band in self._bands]

    def thresholded_moments(self) -> Array:
        """For each band, the sums of d^2 and d^2 log d^2 over its differences d above the noise."""
        levels = zip(self._stacks, self.means, self.variances, strict=True)
        kernel = self._backend.background.thresholded_moments
        return np.concatenate([kernel(*level, self.test) for level in levels])

    def threshold(self, band: Band, strength: Array) -> None:
        kernels = self._backend.background
        kernels.threshold_band(*self._planes(band), self.test, band.stack, strength)

    def learn(self, treatment: Array, dt: float, still: bool) -> None:
        # A moving camera's view is soon out of register.
        self._age = self._age + dt if still else 0.0
        memory = min(self.tuning.background_time, self._age + _HEAD_START)
        rate = -math.expm1(-dt / memory)
        # Learning is bound by memory and is slow by nature, so rows take turns at a higher rate.
        turns = min(max(int(_LARGEST_RATE / rate), 1), _MOST_TURNS)
        self._frames += 1
        rates = turns * rate, turns * rate * _DOUBT_MEAN, turns * rate * _DOUBT_VARIANCE
        learn, turn = self._backend.background.learn_background, (self._frames % turns, turns)
        for shift, level in enumerate(zip(self._stacks, self.means, self.variances, strict=True)):
            learn(*level, treatment, shift, self.test, rates, turn)

    def _planes(self, band: Band) -> tuple[Array, Array, Array]:
        stack, index = band.stack, band.index
        return self._stacks[stack][index], self.means[stack][index], self.variances[stack][index]

    def settle_in(self) -> bool:
        """After a restart, start each band's variance from the next frame's median difference.

        Returns False if that frame shows something else altogether, so that nothing can be learnt.
        """
        if self._noise_known:
            return True
        for stack, mean, variance in zip(self._stacks, self.means, self.variances, strict=True):
            step = max(1, min(stack.shape[1:]) // 24)
            now, before = (self._backend.download(a)[:, ::step, ::step] for a in (stack, mean))
            sigma = MAD_TO_SIGMA * np.median(np.abs(now - self.gain * before), axis=(1, 2))
            if (
                stack is self._stacks[0]
                and sigma[0] > _NOISIEST
                and _are_unrelated(now[0], before[0])
            ):
                return False
            for plane, deviation in zip(variance, sigma.tolist(), strict=True):
                self._backend.arrays.fill(plane, deviation**2)

        self._noise_known = True
        self._measure_energies()
        return True


def _are_unrelated(first: Array, second: Array) -> bool:
    first, second = first - first.mean(), second - second.mean()
    return bool((first * second).mean() <= _LEAST_CORRELATION * first.std() * second.std())
