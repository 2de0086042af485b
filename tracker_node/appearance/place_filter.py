"""A correlation filter that finds the target's centre in a window around it.

The filter is learnt to answer the target with a peak and every shift of the window with nothing.
It is kept within the target's box, so that the ground teaches it only what to reject, and close to
its former self, so that one bad frame does little harm (after Li et al. 2018, STRCF).
"""

import math

import numpy as np

from tracker_node.appearance.target_colours import ColourWindow
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.features import CELL, CHANNELS, WINDOW_CELLS
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH, X, Y

CELLS = WINDOW_CELLS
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
_MEMORY_SHARE = 0.15  # of the slow memory's response in the likelihood


class Features:
    """Windows of a frame side by side: their pixels, and `values` (CHANNELS, rows, columns)."""

    def __init__(self, backend: Backend, rows: int, columns: int) -> None:
        self._kernels = backend.correlation
        self.planes = backend.zeros((3, rows * CELL, columns * CELL))
        self.values = backend.zeros((CHANNELS, rows, columns))

    def extract(self, image: Array, windows: Array) -> None:
        self._kernels.sample_windows(image, windows.astype(np.float32), self.planes)
        self._kernels.pool_features(self.planes, self.values)
        self._kernels.normalise_features(self.values, _CLIP, (_LUMA_WEIGHT, _CHROMA_WEIGHT))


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
        self._taper = backend.upload(np.outer(taper, taper).astype(np.float32))
        inside = np.outer(*(np.clip(s / 2 + 0.5 - np.abs(offsets), 0, 1) for s in self._box[::-1]))
        # A filter is stored back to front, about the window's first sample.
        self._support = backend.upload(np.roll(inside, CELLS // 2 + 1, (0, 1)).astype(np.float32))
        peak = np.exp(-0.5 * ((offsets - 0.5) / (_PEAK_WIDTH * math.sqrt(self._box.prod()))) ** 2)
        self._label = backend.upload(np.fft.rfft2(np.outer(peak, peak)).astype(np.complex64))
        self._features = Features(backend, CELLS, CELLS)
        self._bins = backend.zeros((2 * CELLS, 2 * CELLS), np.uint8)
        self._spectra, self._filter, self._solved, self._pull, self._dual, self._memory = (
            backend.zeros((CHANNELS, *self._label.shape), np.complex64) for _ in range(6)
        )
        self._taps = backend.zeros((CHANNELS, CELLS, CELLS))
        self._response = backend.zeros((1, *self._label.shape), np.complex64)
        # The response, the likelihood that colour and memory join, and the slow memory's response.
        self.maps = backend.zeros((3, CELLS, CELLS))
        self.restart(image, state)
        self.remember(1.0)

    def restart(self, image: Array, state: Array) -> None:
        """Learn the target anew. The slow memory stays."""
        self._look(image, state)
        self.learn(state, first=True)

    def remember(self, rate: float) -> None:
        self._backend.arrays.mix(self._filter, rate, self._memory, 1 - rate)

    def respond(self, image: Array, state: Array, shares: Array) -> Array:
        """Fill the `maps` around a state, and return them on the host. `shares` are by colour."""
        backend = self._backend
        with backend.deferring():  # the window's colours come back with the maps
            self._look(image, state)
        backend.spectra.respond(self._filter, self._spectra, self._response)
        backend.spectra.inverse(self._response, self.maps[:1])
        backend.spectra.respond(self._memory, self._spectra, self._response)
        backend.spectra.inverse(self._response, self.maps[2:])
        likely, (across, down) = _COLOUR_SHARE * shares, self._box
        backend.correlation.join_colours(self._bins, likely, (int(across), int(down)), self.maps)
        backend.arrays.mix(self.maps[2], _MEMORY_SHARE, self.maps[1], 1.0)
        return backend.download(self.maps)

    def learn(self, state: Array, trust: float = 1.0, first: bool = False) -> None:
        """From the window of the latest `respond`, moved to lie on `state`."""
        shift = (state[[X, Y]] - self._centre) / self.cell
        inertia, penalty = 0.0 if first else _INERTIA / trust, _FIRST_PENALTY
        for each in self._pull, self._dual:
            self._backend.arrays.fill(each, 0.0)
        for remaining in range(5 if first else 1, -1, -1):
            self._backend.spectra.solve_filter(
                self._spectra,
                tuple(shift.tolist()),
                self._label,
                self._filter,
                self._pull,
                (inertia, penalty),
                self._solved,
            )
            if remaining:
                grown = min(penalty * _PENALTY_GROWTH, _INERTIA)
                self._confine(penalty / grown)
                penalty = grown
        self._filter, self._solved = self._solved, self._filter

    def _confine(self, kept: float) -> None:
        """One ADMM step that pulls the filter into the box, keeping a share of the dual."""
        mix, spectra = self._backend.arrays.mix, self._backend.spectra
        mix(self._solved, 1.0, self._dual, 1.0)
        spectra.inverse(self._dual, self._taps)
        spectra.forward(self._taps, self._support, self._pull)
        mix(self._pull, -kept, self._dual, kept)
        mix(self._dual, -1.0, self._pull, 1.0)

    def _look(self, image: Array, state: Array) -> None:
        self._centre, sides = state[[X, Y]], state[[WIDTH, HEIGHT]] * self._reach
        self.cell = sides / CELLS
        self.origin = self._centre - CELLS // 2 * self.cell
        self._features.extract(image, np.concatenate([self._centre, sides])[None])
        self._backend.spectra.forward(self._features.values, self._taper, self._spectra)
        self._backend.correlation.colour_cells(self._features.planes, self._bins)
        origin = self._centre - sides / 2 + self.cell / (2 * CELL)
        lengths = np.array([origin, self.cell / 2, image.shape[1::-1]], np.float32)
        self.window = ColourWindow(self._backend.download(self._bins), *lengths)
