"""Colour histograms of a followed target."""

import numpy as np

from tracker_node.appearance.model import Appearance, ModelTuning, as_particles, sample_grid
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.sampling import RGB_BINS, RGB_LEVELS

_SAMPLES = 1024
BLEND_RATE = 0.1  # alpha in Khasnabish 2016, eq. 5.38
_COMMON = 0.001  # Th in eq. 5.13
_RANGE_ROOM = 10  # `threshold` in eq. 5.39


class HistogramModel(Appearance):
    """An 8 x 8 x 8 RGB histogram under an Epanechnikov kernel (Khasnabish 2016, eq. 5.18-5.20)."""

    blocks = 1
    lost_below = 0.85  # section 6.1

    def __init__(self, backend: Backend, image: Array, state: Array, tuning: ModelTuning) -> None:
        super().__init__(backend, image, state, tuning)
        self._grid = sample_grid(state, _SAMPLES, least=4)
        self.steps = np.full(3, 256 / RGB_LEVELS, np.float32)
        if tuning.adaptive_range:
            self.steps = self.steps_around(state)
        self.weights = self.colour_weights(image, state, self.steps)
        self.reference = self.histogram(image, state, self.steps, self.weights)

    @property
    def image(self) -> Array:
        return self._image

    def colour_weights(self, image: Array, state: Array, steps: Array) -> Array:
        return np.ones(RGB_BINS, np.float32)

    def histogram(self, image: Array, state: Array, steps: Array, weights: Array) -> Array:
        histogram = np.empty((self.blocks, RGB_BINS), np.float32)
        self._backend.patches.kernel_histogram(
            image,
            as_particles(state),
            0,
            self._grid,
            steps,
            self._tuning.subtracted,
            weights,
            histogram,
        )
        return histogram

    def steps_around(self, state: Array) -> Array:
        """Bins that just span the colours in and around the box (eq. 5.39)."""
        low = np.clip(state[:2] - state[2:4], 0, np.array(self._image.shape[1::-1]) - 1).astype(int)
        high = np.maximum(state[:2] + state[2:4], low + 1).astype(int)
        area = self._image[low[1] : high[1], low[0] : high[0]].astype(np.int16)
        if self._tuning.subtracted:
            area = np.abs(area - np.roll(area, 1, axis=2))
        highest = np.broadcast_to(area.max(axis=(0, 1)), 3)
        return ((highest + _RANGE_ROOM) / RGB_LEVELS).astype(np.float32)

    def weigh(self, states: Array) -> Array:
        return -self._tuning.gain * np.sqrt(np.maximum(1 - self._coefficients(states), 0))

    def quality(self, state: Array) -> float:
        return min(float(self._coefficients(as_particles(state))[0]), 1.0)

    def blend(self, state: Array) -> None:
        found = self.histogram(self._image, state, self.steps, self.weights)
        self.reference += BLEND_RATE * (found - self.reference)

    def _coefficients(self, states: Array) -> Array:
        subtracted = self._tuning.subtracted
        return self._backend.patches.compare_histograms(
            self._image, states, self._grid, self.steps, subtracted, self.weights, self.reference
        )


class SpatialHistogramModel(HistogramModel):
    """Khasnabish 2016, 5.4.2: two blocks, and little weight for the ground's colours."""

    blocks = 2

    def colour_weights(self, image: Array, state: Array, steps: Array) -> Array:
        """Eq. 5.13."""
        ground = self._backend.patches.surround_histogram(
            image, state, self._grid, steps, self._tuning.subtracted
        )
        return (_COMMON / np.maximum(ground, _COMMON)).astype(np.float32)
