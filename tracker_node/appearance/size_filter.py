"""Correlation filters along scale and along aspect (after Danelljan et al. 2014, DSST)."""

import math

import numpy as np

from tracker_node.appearance.place_filter import Features
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.features import CHANNELS
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH

_SAMPLES = 11
STEP = 0.06  # between samples, as a logarithm
_CELLS = 40  # in one sample
_CONTEXT = 1.0
_PEAK_WIDTH = 0.7  # in samples
_RATE = 0.018
_RIDGE = 0.01


class SizeFilter:
    def __init__(self, backend: Backend, image: Array, state: Array) -> None:
        self._backend = backend
        aspect = min(max(math.sqrt(state[WIDTH] / state[HEIGHT]), 0.5), 2.0)
        rows, columns = (round(math.sqrt(_CELLS) * k) for k in (1 / aspect, aspect))
        self._features = Features(backend, rows, 2 * _SAMPLES * columns)
        steps = np.arange(_SAMPLES) - _SAMPLES // 2
        factors = np.exp(STEP * steps)
        self._factors = _CONTEXT * np.c_[np.r_[factors, factors], np.r_[factors, 1 / factors]]
        self._taper = (np.cos(np.pi * steps / (_SAMPLES + 1)) ** 2).astype(np.float32)
        self._label = np.fft.rfft(np.exp(-0.5 * (steps / _PEAK_WIDTH) ** 2))
        # A matrix, since an FFT gains nothing on so few samples.
        self._transform = np.fft.rfft(np.diag(self._taper), axis=0).astype(np.complex64)
        shape = 2, len(self._label), CHANNELS * rows * columns
        self._model, self._spectra = (backend.zeros(shape, np.complex64) for _ in range(2))
        self._energy = np.zeros(shape[:2])
        self.restart(image, state)

    def restart(self, image: Array, state: Array) -> None:
        self._look(image, state)
        self._blend(1.0)

    def respond(self, image: Array, state: Array) -> Array:
        """(2, samples): the responses to scales and to aspects around a state's."""
        self._look(image, state)
        products = self._backend.spectra.inner_products(self._model, self._spectra)
        spectrum = self._label * products / (self._energy + _RIDGE * self._energy.mean() + 1e-9)
        return np.fft.irfft(spectrum, _SAMPLES).astype(np.float32)

    def learn(self, state: Array) -> None:
        """From the samples of the latest `respond`, moved to lie on `state`."""
        wider, taller = np.log(state[[WIDTH, HEIGHT]] / self.sides) / STEP
        shifts = np.array([[wider + taller], [wider - taller]]) / 2
        # Moved before the taper: a taper that moved too would pull the next estimate after it.
        places = np.clip(np.arange(_SAMPLES) + shifts, 0, _SAMPLES - 1)
        mixing = np.maximum(1 - np.abs(places[..., None] - np.arange(_SAMPLES)), 0)
        self._project(self._transform @ mixing.astype(np.float32))
        self._blend(_RATE)

    def _look(self, image: Array, state: Array) -> None:
        self.sides = state[[WIDTH, HEIGHT]]
        windows = np.empty((2 * _SAMPLES, 4))
        windows[:, :2], windows[:, 2:] = state[:2], self.sides * self._factors
        self._features.extract(image, windows)
        self._project(np.array([self._transform] * 2))

    def _project(self, matrices: Array) -> None:
        self._backend.spectra.project_samples(self._features.values, matrices, self._spectra)

    def _blend(self, rate: float) -> None:
        self._backend.arrays.mix(self._spectra, rate, self._model, 1 - rate)
        energy = self._backend.spectra.inner_products(self._spectra, self._spectra).real
        self._energy += rate * (energy - self._energy)
