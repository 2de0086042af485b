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
        sides = np.array(self._image.shape[1::-1])
        low = np.clip(state[:2] - state[2:4], 0, sides - 1).astype(int)
        high = np.clip(state[:2] + state[2:4], low + 1, sides).astype(int)
        box = (*low.tolist(), *high.tolist())
        highest = self._backend.patches.highest_colours(self._image, box, self._tuning.subtracted)
        return ((highest + _RANGE_ROOM) / RGB_LEVELS).astype(np.float32)

    def weigh(self, states: Array, logs: Array, power: float = 1.0) -> None:
        self._compare(states, power * self._tuning.gain, logs)

    def quality(self, state: Array) -> float:
        """The Bhattacharyya coefficient."""
        distance = np.empty(1, np.float32)
        self._compare(as_particles(state), 1.0, distance)
        return 1 - float(distance[0]) ** 2

    def snapshot(self, into: Array | None = None) -> Array:
        """A copy of the present frame that outlasts it."""
        into = self._backend.zeros(self._image.shape, np.uint8) if into is None else into
        self._backend.arrays.copy(self._image, into)
        return into

    def blend(self, state: Array) -> None:
        self.reweigh(state)
        found = self.histogram(self._image, state, self.steps, self.weights)
        self.reference += BLEND_RATE * (found - self.reference)

    def reweigh(self, state: Array) -> Array:
        """Take the colours' weights from the ground that is there now. Returns their change."""
        weights = self.colour_weights(self._image, state, self.steps)
        change, self.weights = weights / self.weights, weights
        self.reference = reweighed(self.reference, change)
        return change

    def _compare(self, states: Array, gain: float, logs: Array) -> None:
        bins = self.steps, self._tuning.subtracted, self.weights
        self._backend.patches.weigh_histograms(
            self._image, states, self._grid, *bins, self.reference, gain, logs
        )


class SpatialHistogramModel(HistogramModel):
    """Khasnabish 2016, 5.4.2: two blocks, and little weight for the ground's colours."""

    blocks = 2

    def colour_weights(self, image: Array, state: Array, steps: Array) -> Array:
        """Eq. 5.13."""
        counts = self._backend.patches.count_surround(
            image, as_particles(state), self._grid, steps, self._tuning.subtracted
        )
        return (_COMMON / np.maximum(counts / max(counts.sum(), 1), _COMMON)).astype(np.float32)


def reweighed(histogram: Array, change: Array) -> Array:
    """Eq. 5.14 and 5.15, with other weights than it was made with."""
    changed = histogram * change
    return changed / max(changed.sum(), np.float32(1e-12))
