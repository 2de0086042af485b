"""How the particle filters take in the evidence of several subbands."""

import numpy as np

from tracker_node.appearance.box_likelihood import BoxLikelihood, Claims
from tracker_node.filters.particle_bank import Estimates, ParticleBank
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.settings import MultiTrackerSettings

Layers = dict[str, Array]  # the front end's maps of a frame

_STRAY = 0.5  # box sides from the joint estimate
_AGREEING = 0.5  # the share of the majority's support that gives a filter a vote


class Fusion:
    """One filter an object, which takes the subbands in turn (Mahmoud 2018, table 5.1).

    Time advances once a frame; between subbands the particles only jitter. The subbands show the
    same pixels, so together they count as one measurement. An object is known by its slot.
    """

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
        self.bank.scatter(self.rows(slots), self._for_each(means), self._for_each(spreads))

    def carry(self, slots: Array, homography: Array) -> None:
        self.bank.carry(self.rows(slots), homography)

    def propagate(self, slots: Array, dt: float, noise: Array) -> None:
        self.bank.propagate(self.rows(slots), dt, self._for_each(noise))

    def steer(self, slots: Array, maps: Array) -> None:
        self.bank.steer(self.rows(slots), self._for_each(maps))

    def correct(
        self, slots: Array, prior: Estimates, layers: Layers, claims: Claims
    ) -> tuple[Estimates, Array]:
        """Weigh and resample. Returns the estimates and their support (see `BoxLikelihood`)."""
        estimates, supports = prior, []
        with self._backend.deferring():
            for layer in layers.values():
                self._likelihood.focus(claims, estimates)
                supports.append(self._likelihood.weigh(self.bank, slots, layer, 1 / len(layers)))
                estimates = self.bank.resample(slots)
        self._backend.collect()
        return estimates, sum(supports[1:], supports[0]) / len(layers)

    def _for_each(self, values: Array) -> Array:
        return values if self._filters_each == 1 else values.repeat(self._filters_each, axis=0)


class IndependentFusion(Fusion):
    """A filter for each chosen subband, joined by vote and average (Mahmoud 2018, 4.2.6-4.2.7).

    A filter stays with its subband while that is chosen. It starts again from the joint estimate
    when it is given another, or when it has strayed off the object.
    """

    def __init__(self, backend: Backend, settings: MultiTrackerSettings) -> None:
        super().__init__(backend, settings, filters_each=settings.subbands)
        self._subbands = [""] * settings.subbands

    def correct(
        self, slots: Array, prior: Estimates, layers: Layers, claims: Claims
    ) -> tuple[Estimates, Array]:
        by_filter = np.ascontiguousarray(self.rows(slots).reshape(len(slots), -1).T)
        newly_chosen = [name for name in layers if name not in self._subbands]
        results, supports = [], []
        self._likelihood.focus(claims, prior)
        for index, rows in enumerate(by_filter):
            if self._subbands[index] not in layers and newly_chosen:
                self._subbands[index] = newly_chosen.pop(0)
                self.bank.scatter(rows, prior.means, prior.deviations)
            layer = layers.get(self._subbands[index], next(iter(layers.values())))
            supports.append(self._likelihood.weigh(self.bank, rows, layer, 1.0))
            results.append(self.bank.resample(rows))
        # The median passes a threshold just when the majority does.
        majority = np.median(supports, axis=0)
        joint = _average(results, np.array(supports)[..., 0] >= _AGREEING * majority[:, 0])
        for rows, own in zip(by_filter, results, strict=True):
            strays = (np.abs(own.means - joint.means)[:, :2] > _STRAY * joint.means[:, 2:4]).any(
                axis=1
            )
            if strays.any():
                self.bank.scatter(rows[strays], joint.means[strays], joint.deviations[strays])
        return joint, majority


def _average(estimates: list[Estimates], votes: Array) -> Estimates:
    """The mean of the filters that have a vote in `votes` (filters, objects)."""
    shares = (votes / votes.sum(axis=0)).astype(np.float32)
    means, covariances, effective = (
        np.einsum("fo,fo...->o...", shares, np.array(part)) for part in zip(*estimates, strict=True)
    )
    return Estimates(means, covariances, effective)
