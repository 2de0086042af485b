"""A correlation filter that finds the target's centre in a window around it.

The filter is learnt to answer the target with a peak and every shift of the window with nothing.
It is kept within the target's box, so that the ground teaches it only what to reject, and close to
its former self, so that one bad frame does little harm (after Li et al. 2018, STRCF).
"""

import math

import cv2
import numpy as np
from scipy import fft

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.colour import COLOUR_BINS
from tracker_node.kernels.arithmetic.features import CELL, CHANNELS
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH, X, Y

CELLS = 40  # along the window's side
_WINDOW = 4.0  # in target sizes
_LONGEST = 0.6  # the share of the window that the target's longer side may fill
_PEAK_WIDTH = 0.07  # in target sizes
_INERTIA = 8.0
_FIRST_PENALTY = 0.1
_PENALTY_GROWTH = 10.0
_CLIP = 0.35
_LUMA_WEIGHT = 0.012
_CHROMA_WEIGHT = 0.04
_COLOUR_SHARE = 0.2
_COLOUR_RATE = 0.03


def extract_features(backend: Backend, image: Array, windows: Array, planes: Array) -> Array:
    """(CHANNELS, rows, columns) of `windows` side by side. `planes` gets their pixels."""
    features = np.empty((CHANNELS, planes.shape[1] // CELL, planes.shape[2] // CELL), np.float32)
    backend.correlation.sample_windows(image, windows.astype(np.float32), planes)
    backend.correlation.pool_features(planes, features)
    backend.correlation.normalise_features(features, _CLIP, (_LUMA_WEIGHT, _CHROMA_WEIGHT))
    return features


class PlaceFilter:
    """The window stretches with the box, so the target always fills the same cells."""

    def __init__(self, backend: Backend, image: Array, state: Array) -> None:
        self._backend = backend
        sides = state[[WIDTH, HEIGHT]]
        size = math.sqrt(sides.prod())
        self._reach = np.maximum(_WINDOW * size / sides, 1 / _LONGEST)  # the window, in box sides
        self._box = CELLS / self._reach  # in cells
        offsets = np.arange(CELLS) - (CELLS - 1) / 2
        taper = np.cos(np.pi * offsets / CELLS) ** 2
        self._taper = np.outer(taper, taper).astype(np.float32)
        self._inside = np.outer(
            *(np.clip(s / 2 + 0.5 - np.abs(offsets), 0, 1) for s in self._box[::-1])
        )
        # A filter is stored back to front, about the window's first sample.
        self._support = np.roll(self._inside, CELLS // 2 + 1, (0, 1)).astype(np.float32)
        peak = np.exp(-0.5 * ((offsets - 0.5) / (_PEAK_WIDTH * math.sqrt(self._box.prod()))) ** 2)
        self._label = fft.rfft2(np.outer(peak, peak)).astype(np.complex64)
        self._frequencies = fft.fftfreq(CELLS)[:, None], fft.rfftfreq(CELLS)
        self._planes = backend.zeros((3, CELLS * CELL, CELLS * CELL))
        self._bins = backend.zeros((2 * CELLS, 2 * CELLS), np.uint8)
        self._filter = np.zeros((CHANNELS, *self._label.shape), np.complex64)
        self._colours = np.zeros((2, COLOUR_BINS), np.float32)
        self._look(image, state)
        self.learn(state, first=True)

    def respond(self, image: Array, state: Array) -> tuple[Array, Array]:
        """Maps (CELLS, CELLS) around a state: the response, and that joined with colour."""
        self._look(image, state)
        shape = fft.irfft2((self._filter * self._spectra).sum(axis=0), (CELLS, CELLS))
        own, ground = self._colours
        likely = (own / (own + ground + 1e-4))[self._bins]
        boxed = cv2.blur(likely, [2 * int(side) + 1 for side in self._box])[::2, ::2]
        return shape, shape + _COLOUR_SHARE * boxed

    def learn(self, state: Array, trust: float = 1.0, first: bool = False) -> None:
        """From the window of the latest `respond`, moved to lie on `state`."""
        shift = (state[[X, Y]] - self._centre) / self.cell
        phase = np.exp(
            2j * np.pi * (self._frequencies[0] * shift[1] + self._frequencies[1] * shift[0])
        )
        spectra = (self._spectra * phase.astype(np.complex64)).reshape(CHANNELS, -1)
        inertia, penalty = 0.0 if first else _INERTIA / trust, _FIRST_PENALTY
        former, solved = self._filter, np.empty_like(self._filter)
        pull, dual = np.zeros_like(former), np.zeros_like(former)
        for remaining in range(5 if first else 1, -1, -1):
            prior = (inertia * former + penalty * pull) / (inertia + penalty)
            self._backend.correlation.solve_filter(
                spectra,
                self._label.ravel(),
                prior.reshape(CHANNELS, -1),
                (inertia + penalty) * CELLS**2,
                solved.reshape(CHANNELS, -1),
            )
            if remaining:
                confined = fft.rfft2(self._support * fft.irfft2(solved + dual, (CELLS, CELLS)))
                dual += solved - confined
                grown = min(penalty * _PENALTY_GROWTH, _INERTIA)
                dual *= penalty / grown
                pull, penalty = confined - dual, grown
        self._filter = solved
        self._learn_colours(shift, 1.0 if first else trust * _COLOUR_RATE)

    def _look(self, image: Array, state: Array) -> None:
        self._centre, sides = state[[X, Y]], state[[WIDTH, HEIGHT]] * self._reach
        self.cell = sides / CELLS
        self.origin = self._centre - CELLS // 2 * self.cell
        window = np.concatenate([self._centre, sides])[None]
        features = extract_features(self._backend, image, window, self._planes)
        self._spectra = fft.rfft2(features * self._taper)
        self._backend.correlation.colour_cells(self._planes, self._bins)

    def _learn_colours(self, shift: Array, rate: float) -> None:
        centre, counts = CELLS + 2 * shift, []
        for reach in 0.8, 1.0, 2.0:
            low, high = (np.maximum(centre + s * reach * self._box, 0).astype(int) for s in (-1, 1))
            bins = self._bins[low[1] : high[1], low[0] : high[0]]
            counts.append(np.bincount(bins.ravel(), minlength=COLOUR_BINS))
        found = np.array([counts[0], counts[2] - counts[1]], np.float32)
        self._colours += rate * (
            found / np.maximum(found.sum(axis=1, keepdims=True), 1) - self._colours
        )
