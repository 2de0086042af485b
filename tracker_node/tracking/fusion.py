"""How the particle filters take in the evidence of several subbands."""

from abc import ABC, abstractmethod

import numpy as np

from tracker_node.appearance.box_likelihood import BoxLikelihood, Observation
from tracker_node.filters.particle_bank import Estimates, ParticleBank
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.settings import MultiTrackerSettings

_LEAST_PASSES = 3


class Fusion(ABC):
    """The filters of all objects. An object is known by its slot, below `max_objects`."""

    def __init__(
        self, backend: Backend, settings: MultiTrackerSettings, filters_each: int = 1
    ) -> None:
        self._filters_each = filters_each
        capacity = settings.max_objects * filters_each
        self.bank = ParticleBank(backend, capacity, settings.particles, settings.seed)
        self._likelihood = BoxLikelihood(backend, settings.max_objects)

    def rows(self, slots: Array) -> Array:
        """The bank's rows for these objects, an object's filters side by side."""
        each = np.arange(self._filters_each, dtype=np.int32)
        return (slots[:, None] * self._filters_each + each).ravel()

    @abstractmethod
    def start(self, slots: Array, means: Array, spreads: Array) -> None:
        """Draw new particles for these objects."""

    @abstractmethod
    def predict(self, slots: Array, dt: float, noise: Array) -> Estimates:
        """Move the particles on by `dt`."""

    @abstractmethod
    def correct(
        self, slots: Array, predicted: Estimates, layers: list[Array], observation: Observation
    ) -> tuple[Estimates, Array]:
        """Weigh and resample. Returns the estimates and their support (see `BoxLikelihood`)."""


class CrossSectionFusion(Fusion):
    """One filter an object, which takes the subbands in turn (Mahmoud 2018, table 5.1).

    Time advances once a frame; between subbands the particles only jitter. The subbands show the
    same pixels, so together they count as one measurement.
    """

    def start(self, slots: Array, means: Array, spreads: Array) -> None:
        self.bank.scatter(slots, means, spreads)

    def predict(self, slots: Array, dt: float, noise: Array) -> Estimates:
        self.bank.propagate(slots, dt, noise)
        return self.bank.estimate(slots)

    def correct(
        self, slots: Array, predicted: Estimates, layers: list[Array], observation: Observation
    ) -> tuple[Estimates, Array]:
        # A lone mask is taken in several softer passes, so that few particles can find its peak.
        passes = layers * -(-_LEAST_PASSES // len(layers))
        estimates, supports = predicted, []
        for layer in passes:
            self._likelihood.focus(observation, estimates)
            supports.append(self._likelihood.weigh(self.bank, slots, layer, 1 / len(passes)))
            estimates = self.bank.resample(slots)
        return estimates, np.mean(supports[-len(layers) :], axis=0)
