"""The fragment likelihood of Lao, Zhu and Zheng 2009, section III-B."""

import math

import numpy as np

from tracker_node.appearance.model import Appearance, ModelTuning, as_particles, sample_grid
from tracker_node.kernels import Array, Backend

_BLOCKS = 24
SELECTED = 0.7  # the paper's P
KEPT = 0.985  # its zeta, which it leaves open


class FragmentModel(Appearance):
    """The box is cut into blocks of Haar features, and those least like the ground around count."""

    lost_below = 0.5

    def __init__(self, backend: Backend, image: Array, state: Array, tuning: ModelTuning) -> None:
        super().__init__(backend, image, state, tuning)
        self._grid = rows, columns = sample_grid(state / 4, _BLOCKS, least=2)
        places = np.indices((rows + 2, columns + 2), np.int32).reshape(2, -1).T - 1
        inside = ((places >= 0) & (places < self._grid)).all(axis=1)
        self._blocks, self._ring = (np.ascontiguousarray(places[m]) for m in (inside, ~inside))
        # An Epanechnikov profile that reaches zero at the corners.
        self.spatial = 1 - 2 * (((self._blocks + 0.5) / self._grid - 0.5) ** 2).sum(axis=1)
        self._integral = backend.zeros(
            (image.shape[0] + 1, image.shape[1] + 1, image.shape[2]), np.uint32
        )
        self.look(image, state)
        self.template = self.features(state, self._blocks)
        self._select(state)

    def look(self, image: Array, expected: Array) -> None:
        self._backend.patches.integrate(image, self._integral)

    def features(self, state: Array, blocks: Array) -> Array:
        found = np.empty((len(blocks), self._integral.shape[2], 16), np.float32)
        self._backend.patches.block_features(
            self._integral, as_particles(state), 0, blocks, self._grid, found
        )
        return found

    def weigh(self, states: Array, logs: Array, power: float = 1.0) -> None:
        """Eq. 15 and 16."""
        self._compare(states, power * self._tuning.gain, logs)

    def quality(self, state: Array) -> float:
        log = np.empty(1, np.float32)
        self._compare(as_particles(state), 0.5, log)
        return max(1 + float(log[0]), 0.0)

    def _compare(self, states: Array, gain: float, logs: Array) -> None:
        blocks, template, weights = self._chosen
        self._backend.patches.weigh_fragments(
            self._integral, states, blocks, self._grid, template, weights, gain, logs
        )

    def blend(self, state: Array) -> None:
        """Eq. 18, and a new choice of blocks."""
        self.template += (1 - KEPT) * (self.features(state, self._blocks) - self.template)
        self._select(state)

    def _select(self, state: Array) -> None:
        """Eq. 17."""
        differences = self.template[:, None] - self.features(state, self._ring)
        distances = (differences**2).sum(axis=(2, 3))
        order = np.argsort(-distances.min(axis=1), kind="stable")
        self.selected = np.sort(order[: math.ceil(SELECTED * len(order))])
        template = self.template[self.selected]
        template[..., 0] -= template[..., 0].mean()
        weights = self.spatial[self.selected].astype(np.float32)
        self._chosen = self._blocks[self.selected], template, weights
