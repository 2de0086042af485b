"""Normalised cross-correlation with a template, over one frame or several."""

import numpy as np

from tracker_node.appearance.model import Appearance, ModelTuning, as_particles, sample_grid
from tracker_node.kernels import Array, Backend

_SAMPLES = 400
_BLEND_RATE = 0.03


class TemplateModel(Appearance):
    """Fuenmayor Bello 2016, eq. 4.5 and 4.16; Williams 2018, eq. 3.3 and 3.4.

    Correlating over earlier frames too favours particles whose velocity was right. Each particle
    carries its sums from those frames through resampling, so they cost nothing to take again.
    """

    lost_below = 0.55  # Fuenmayor Bello's 0.4 suits a generated target; real ones are gone by then

    def __init__(self, backend: Backend, image: Array, state: Array, tuning: ModelTuning) -> None:
        super().__init__(backend, image, state, tuning)
        self.carried = 2 * tuning.frames
        self._grid = sample_grid(state, _SAMPLES, least=4)
        self.template = self.patch(state)
        self._turn = 0
        self._template_energies = np.zeros(tuning.frames, np.float32)

    def look(self, image: Array, expected: Array) -> None:
        super().look(image, expected)
        self._turn = (self._turn + 1) % self._tuning.frames
        self._template_energies[self._turn] = (self.template**2).sum()

    def forget_frames(self) -> None:
        """For particles that start afresh, with no sums."""
        self._template_energies[:] = 0

    def patch(self, state: Array) -> Array:
        """The frame under one state, on the template's grid and with its mean taken out."""
        patch = np.empty(self._grid, np.float32)
        self._backend.patches.cut_patch(self._image, as_particles(state), 0, patch)
        return patch

    def weigh(self, states: Array, logs: Array, power: float = 1.0) -> None:
        gain, history = power * self._tuning.gain, self._template_energies
        self._backend.patches.weigh_patches(
            self._image, states, self.template, self._turn, history, gain, logs
        )

    def quality(self, state: Array) -> float:
        """Fuenmayor Bello 2016, eq. 4.17."""
        return max(correlation(self.patch(state), self.template), 0.0)

    def blend(self, state: Array) -> None:
        self.template = self.template + np.float32(_BLEND_RATE) * (
            self.patch(state) - self.template
        )


def correlation(first: Array, second: Array) -> float:
    norm = np.linalg.norm(first) * np.linalg.norm(second)
    return min(float((first * second).sum() / max(norm, 1e-6)), 1.0)
