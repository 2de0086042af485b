"""How the particle filters take in the evidence of several subbands."""

from abc import ABC, abstractmethod

import numpy as np

from tracker_node.appearance.box_likelihood import BoxLikelihood, Observation
from tracker_node.filters.particle_bank import Estimates, ParticleBank
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.multi.sensor import Restarts
from tracker_node.tracking.multi.uncertainty import birth_spreads
from tracker_node.tracking.settings import MultiTrackerSettings

Layers = dict[str, Array]  # the masks of a frame, by subband

_LEAST_PASSES = 2
_STRAY = 0.5  # box sides from the joint estimate
_AGREEING = 0.5  # the share of the majority's support that gives a filter a vote


class Fusion(ABC):
    """The filters of all objects. An object is known by its slot, below `max_objects`."""

    def __init__(
        self, backend: Backend, settings: MultiTrackerSettings, filters_each: int = 1
    ) -> None:
        self._backend, self._filters_each = backend, filters_each
        capacity = settings.max_objects * filters_each
        self.bank = ParticleBank(backend, capacity, settings.particles, settings.seed)
        self._likelihood = BoxLikelihood(backend, settings.max_objects)

    def rows(self, slots: Array) -> Array:
        """The bank's rows for these objects, an object's filters side by side."""
        if self._filters_each == 1:
            return slots
        each = np.arange(self._filters_each, dtype=np.int32)
        return (slots[:, None] * self._filters_each + each).ravel()

    def start(self, slots: Array, means: Array, spreads: Array) -> None:
        """Draw new particles for these objects."""
        self.bank.scatter(self.rows(slots), self._for_each(means), self._for_each(spreads))

    def begin(self, hypotheses: Array) -> None:
        """Draw particles for hypotheses that are new, and whose velocity is not known."""
        if len(hypotheses):
            states = hypotheses["state"].copy()
            self.start(hypotheses["slot"].copy(), states, birth_spreads(states))

    def predict(self, slots: Array, dt: float, zooms: Array, noise: Array) -> Estimates:
        """Move the particles on by `dt`. Their estimates are there after the next `collect`."""
        self.bank.propagate(self.rows(slots), dt, self._for_each(zooms), self._for_each(noise))
        with self._backend.deferring():
            return self.estimate(slots)

    def restart(self, slots: Array, predicted: Estimates, restarts: Restarts) -> Estimates:
        """Start some of the objects' filters afresh. Returns the estimates of all."""
        self.start(slots[restarts.rows], restarts.states, restarts.spreads)
        return self.estimate(slots)

    @abstractmethod
    def estimate(self, slots: Array) -> Estimates:
        """Where the particles are now."""

    @abstractmethod
    def correct(
        self, slots: Array, predicted: Estimates, layers: Layers, observation: Observation
    ) -> tuple[Estimates, Array]:
        """Weigh and resample. Returns the estimates and their support (see `BoxLikelihood`)."""

    def _for_each(self, values: Array) -> Array:
        return values if self._filters_each == 1 else values.repeat(self._filters_each, axis=0)


class CrossSectionFusion(Fusion):
    """One filter an object, which takes the subbands in turn (Mahmoud 2018, table 5.1).

    Time advances once a frame; between subbands the particles only jitter. The subbands show the
    same pixels, so together they count as one measurement.
    """

    def estimate(self, slots: Array) -> Estimates:
        return self.bank.estimate(slots)

    def restart(self, slots: Array, predicted: Estimates, restarts: Restarts) -> Estimates:
        """What the particles are drawn from is known, so a GPU need not be asked."""
        rows, states, spreads = restarts
        self.start(slots[rows], states, spreads)
        predicted.means[rows] = states
        predicted.covariances[rows] = spreads[..., None] ** 2 * np.eye(spreads.shape[1])
        return predicted

    def correct(
        self, slots: Array, predicted: Estimates, layers: Layers, observation: Observation
    ) -> tuple[Estimates, Array]:
        # A lone mask is taken in several softer passes, so that few particles can find its peak.
        passes = list(layers.values()) * -(-_LEAST_PASSES // len(layers))
        estimates, supports = predicted, []
        with self._backend.deferring():
            for layer in passes:
                self._likelihood.focus(observation, estimates)
                supports.append(self._likelihood.weigh(self.bank, slots, layer, 1 / len(passes)))
                estimates = self.bank.resample(slots)
        self._backend.collect()
        return estimates, sum(supports[-len(layers) : -1], supports[-1]) / len(layers)


class IndependentFusion(Fusion):
    """A filter for each chosen subband, joined by vote and average (Mahmoud 2018, 4.2.6-4.2.7).

    A filter stays with its subband while that is chosen. It starts again from the joint estimate
    when it is given another, or when it has strayed off the object.
    """

    def __init__(self, backend: Backend, settings: MultiTrackerSettings) -> None:
        super().__init__(backend, settings, filters_each=settings.subbands)
        self._subbands = [""] * settings.subbands

    def estimate(self, slots: Array) -> Estimates:
        self._predictions = [self.bank.estimate(rows) for rows in self._rows_by_filter(slots)]
        self._backend.collect()
        return _average(self._predictions, np.ones((self._filters_each, len(slots))))

    def correct(
        self, slots: Array, predicted: Estimates, layers: Layers, observation: Observation
    ) -> tuple[Estimates, Array]:
        newly_chosen = [name for name in layers if name not in self._subbands]
        results, supports = [], []
        self._likelihood.focus(observation, predicted)
        for index, rows in enumerate(self._rows_by_filter(slots)):
            offsets = np.abs(self._predictions[index].means[:, :2] - predicted.means[:, :2])
            restart = np.asarray((offsets > _STRAY * predicted.means[:, 2:4]).any(axis=1))
            if self._subbands[index] not in layers:
                self._subbands[index], restart[:] = newly_chosen.pop(0), True
            if restart.any():
                means, spreads = predicted.means[restart], predicted.deviations[restart]
                self.bank.scatter(rows[restart], means, spreads)
            layer = layers[self._subbands[index]]
            for _ in range(_LEAST_PASSES):
                support = self._likelihood.weigh(self.bank, rows, layer, 1 / _LEAST_PASSES)
                estimates = self.bank.resample(rows)
            results.append(estimates)
            supports.append(support)
        # The median passes a threshold just when the majority does.
        majority = np.median(supports, axis=0)
        return _average(results, np.array(supports)[..., 0] >= _AGREEING * majority[:, 0]), majority

    def _rows_by_filter(self, slots: Array) -> Array:
        return np.ascontiguousarray(self.rows(slots).reshape(len(slots), -1).T)


def _average(estimates: list[Estimates], votes: Array) -> Estimates:
    """The mean of the filters that have a vote in `votes` (filters, objects)."""
    shares = (votes / votes.sum(axis=0)).astype(np.float32)
    means, covariances, effective = (
        np.einsum("fo,fo...->o...", shares, np.array(part)) for part in zip(*estimates, strict=True)
    )
    return Estimates(means, covariances, effective)
