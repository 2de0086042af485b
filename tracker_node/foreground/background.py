"""A Gaussian background for each coefficient of each subband (Mahmoud 2018, 4.2.1)."""

import math
from typing import NamedTuple

import numpy as np

from tracker_node.foreground.levels import CoarseLevels
from tracker_node.foreground.scene_tones import SceneTones
from tracker_node.foreground.tone import fit_tone_curve
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.filtering import MAD_TO_SIGMA
from tracker_node.wavelets.transform import Band, Transform

# Under unexplained foreground the variance learns faster than the mean: leaves fade, objects stay.
_DOUBT_MEAN = 0.08
_DOUBT_VARIANCE = 0.6
_HURRIED_DOUBT_VARIANCE = 0.4  # a travelling camera's short memory would soon take in objects too
_HEAD_START = 2.0  # seconds of history that the first frame counts for
_NOISIEST = 12.0  # grey levels of difference past which two frames must also correlate
_LEAST_CORRELATION = 0.05
_LARGEST_RATE = 0.08
_MOST_TURNS = 4
_MOST_CALM_TURNS = 8  # under a still camera, once the background has its full memory
_GAIN_SLACK = 0.04
_GAIN_AGREEMENT = 0.7  # the share of the cells under which one gain may not be enough
_GAIN_ROWS = 40
_ENERGY_ROWS = 32  # energies only rank the bands, so a sample of rows is enough


class BackgroundTuning(NamedTuple):
    sigmas: float
    floor: float  # grey levels
    memory: float  # seconds


class BackgroundModel:
    def __init__(
        self,
        backend: Backend,
        transform: Transform,
        coarse_levels: int,
        follows_tone: bool,
        tuning: BackgroundTuning,
    ) -> None:
        self._backend, self._follows_tone = backend, follows_tone
        self.tuning, self._stacks = tuning, transform.stacks
        self._bands = transform.bands
        self.means = [backend.zeros(stack.shape) for stack in self._stacks]
        self.variances = [backend.zeros(stack.shape) for stack in self._stacks]
        self.coarse = CoarseLevels(backend, self._stacks[0].shape[1:], coarse_levels)
        self.tones = SceneTones()
        self.gain = 1.0  # of the frame against the background
        self.gain_step = 1.0  # of the frame against the one before
        self.agreement = 1.0  # the share of the view that the gain explains
        self.exposure = np.ones(2, np.float32)  # that gain and that share, for the kernels
        self._energies = [
            np.zeros(n, np.float32) for n in np.bincount([b.stack for b in self._bands])
        ]
        grid = self._stacks[0].shape[1:]
        self._step = max(1, min(grid) // _GAIN_ROWS)
        self._samples = np.zeros((2, *(-(-side // self._step) for side in grid)), np.float32)
        self.age = 0.0
        self._frames = 0
        self._noise_known = False

    @property
    def floor(self) -> float:
        """The faintest change that counts, in grey levels."""
        return self.tuning.floor * (self.tones.contrast if self._follows_tone else 1.0)

    @property
    def test(self) -> tuple[float, float, float]:
        """What kernels need to judge a difference: exposure gain, sigmas and contrast floor."""
        return self.gain, self.tuning.sigmas, self.floor

    def restart(self) -> None:
        """Take the present frame as the background."""
        for mean, stack in zip(self.means, self._stacks, strict=True):
            self._backend.arrays.copy(stack, mean)
        self.gain, self.age, self._noise_known = 1.0, 0.0, False
        for energies in self._energies:
            energies.fill(0.0)

    def survey(self, with_energies: bool) -> None:
        """Ask for the frame's `exposure`, and for all that needs no more than that."""
        luma, mean = self._stacks[0][0], self.means[0][0]
        with self._backend.deferring():
            self._backend.background.measure_gain(luma, mean, self._step, self.gain, self.exposure)
            if with_energies:
                self._measure_energies()
            self._sampled = False
            if self._doubts_gain():  # as it did in the frame before, most likely
                self._sample()

    def match_exposure(self) -> bool:
        """Take in the survey. Says whether the background has been given a new tone."""
        self._read_survey()
        retoned = self._doubts_gain() and self._match_tone()
        if retoned:
            self._measure_energies()
        self._absorb_gain()
        return retoned

    def assume_exposure(self, step: float) -> None:
        """Go by a `gain_step` that is known otherwise, so as not to wait for the survey."""
        self.gain_step, self.gain = step, step * self.gain

    def correct_exposure(self) -> None:
        """Take in the survey after all, when it has come back with other results."""
        self._read_survey()
        if self._sampled and self._doubts_gain():
            self._match_tone()
        self._absorb_gain()

    def _read_survey(self) -> None:
        self._backend.collect()
        gain, self.agreement = self.exposure.tolist()
        self.gain_step, self.gain = gain / self.gain, gain

    def _absorb_gain(self) -> None:
        """A gain goes into the background once it is far from 1."""
        if abs(math.log(self.gain)) > _GAIN_SLACK:
            for array in (*self.means, *self.variances):
                self._backend.arrays.mix(array, self.gain, array, 0.0)
            self.gain = self.exposure[0] = 1.0

    def _doubts_gain(self) -> bool:
        return self._follows_tone and self.agreement < _GAIN_AGREEMENT

    def _sample(self) -> None:
        luma, mean, self._sampled = self._stacks[0][0], self.means[0][0], True
        self._backend.background.sample_cells(luma, mean, self._step, self._samples)

    def _match_tone(self) -> bool:
        if not self._sampled:
            self._sample()
        now, ground = self._samples.reshape(2, -1)
        curve = fit_tone_curve(now, ground, self.gain, self.floor)
        if len(curve):
            self._backend.background.retone(curve, self.means[0], self.variances[0])
            self.gain = self.exposure[0] = 1.0
        return len(curve) > 0

    def _measure_energies(self) -> None:
        test = self.tuning.sigmas, self.floor
        for level, stack in enumerate(self._stacks):
            self._backend.background.excess_energy(
                stack,
                self.means[level],
                self.variances[level],
                self.exposure,
                test,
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

    def learn(self, treatment: Array, dt: float, travel_memory: float | None, still: bool) -> None:
        """It goes on until the next frame is sent, so that the tracks need not wait for it.

        `travel_memory` is the seconds for which a view stays good, if it is adrift.
        """
        self.age = min(self.age + dt, travel_memory or math.inf)
        memory = min(self.tuning.memory, travel_memory or math.inf, self.age + _HEAD_START)
        rate = -math.expm1(-dt / memory)
        # Learning is bound by memory and is slow by nature, so rows take turns at a higher rate.
        calm = still and memory == self.tuning.memory
        turns = min(max(int(_LARGEST_RATE / rate), 1), _MOST_CALM_TURNS if calm else _MOST_TURNS)
        self._frames += 1
        doubt = _HURRIED_DOUBT_VARIANCE if travel_memory else _DOUBT_VARIANCE
        rates = turns * rate, turns * rate * _DOUBT_MEAN, turns * rate * doubt
        learn, turn = self._backend.background.learn_background, (self._frames % turns, turns)
        for shift, level in enumerate(zip(self._stacks, self.means, self.variances, strict=True)):
            self._backend.start(learn, *level, treatment, shift, self.test, rates, turn)
        if not turn[0]:
            self.coarse.learn(treatment, turns * rate, self.floor)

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
            if stack is self._stacks[0]:
                self.coarse.start(float(sigma[0]) ** 2)
        self._noise_known = True
        self._measure_energies()
        return True


def _are_unrelated(first: Array, second: Array) -> bool:
    first, second = first - first.mean(), second - second.mean()
    return bool((first * second).mean() <= _LEAST_CORRELATION * first.std() * second.std())
