"""When and how a model of the target follows the target's changes."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from tracker_node.appearance.colour_models import BLEND_RATE, HistogramModel, reweighed
from tracker_node.appearance.model import Appearance
from tracker_node.appearance.templates import TemplateModel, correlation
from tracker_node.kernels import Array

_MOST_PATCHES = 300
_LIKE_THE_FIRST = 0.7  # simiTH in Khasnabish 2016


@dataclass(frozen=True)
class Sighting:
    time: float
    state: Array  # the estimate
    best: Array  # the best particle
    quality: float


@dataclass(frozen=True)
class UpdateTuning:
    history: float
    interval: float
    adaptive_range: bool


class Update:
    """Leaves the model as it was at the start."""

    replays = False

    def __init__(self, model: Appearance, first: Sighting, tuning: UpdateTuning) -> None:
        self._model, self._tuning = model, tuning

    def learn(self, sighting: Sighting) -> Sighting | None:
        """Take in a frame. Returns an earlier sighting if tracking must go back to it."""
        return None


class BlendUpdate(Update):
    """A running average."""

    def learn(self, sighting: Sighting) -> None:
        self._model.blend(sighting.state)


class BestScoreUpdate(Update):
    """Williams 2018, 3.1: at each interval, the best patch of the recent history."""

    _model: TemplateModel

    def __init__(self, model: Appearance, first: Sighting, tuning: UpdateTuning) -> None:
        super().__init__(model, first, tuning)
        self._history: deque[tuple[float, float, Array]] = deque(maxlen=_MOST_PATCHES)
        self._updated = first.time

    def learn(self, sighting: Sighting) -> None:
        patch = self._model.patch(sighting.best)
        self._history.append((sighting.time, correlation(patch, self._model.template), patch))
        while sighting.time - self._history[0][0] >= self._tuning.history:
            self._history.popleft()
        if sighting.time - self._updated >= self._tuning.interval:
            _, scores, patches = zip(*self._history, strict=True)
            self._model.template = self.combine(np.array(patches), np.array(scores))
            self._updated = sighting.time

    @staticmethod
    def combine(patches: Array, scores: Array) -> Array:
        return patches[scores.argmax()]


class SvdUpdate(BestScoreUpdate):
    """Williams 2018, eq. 3.1 and 3.2: what the recent patches have in common."""

    @staticmethod
    def combine(patches: Array, scores: Array) -> Array:
        columns = patches.reshape(len(patches), -1).T
        left, values, right = np.linalg.svd(columns, full_matrices=False)
        # The mean of the mixing weights gives the vector the patches' sign and contrast.
        return (left[:, 0] * values[0] * right[0].mean()).reshape(patches.shape[1:])


class LibraryUpdate(Update):
    """Fuenmayor Bello 2016, 4.3: when the template fails, go back to the latest good patch."""

    replays = True
    _model: TemplateModel

    def __init__(self, model: Appearance, first: Sighting, tuning: UpdateTuning) -> None:
        super().__init__(model, first, tuning)
        self._fill(first)

    def learn(self, sighting: Sighting) -> Sighting | None:
        if sighting.quality < self._model.lost_below:
            latest, patch = max(self.entries, key=lambda entry: entry[0].time)
            if patch is self._model.template:
                return None
            self._model.template = patch
            self._fill(latest)
            return latest
        # A first entry that is about to leave the replay buffer gives way to any good patch.
        first = self.entries[0][0]
        stale = sighting.time - first.time > self._tuning.history / 2
        share = sighting.quality / (self._model.lost_below if stale else first.quality)
        if share >= 0.9:
            place = 0 if share > 1 else 1 if share >= 0.95 else 2
            self.entries[place] = sighting, self._model.patch(sighting.state)
        return None

    def _fill(self, origin: Sighting) -> None:
        barely_good = Sighting(origin.time, origin.state, origin.best, self._model.lost_below)
        self.entries = [(barely_good, self._model.template)] * 3


class GuardedUpdate(Update):
    """Khasnabish 2016, algorithm 7: blend while tracking is good and the first look is near."""

    _model: HistogramModel

    def __init__(self, model: Appearance, first: Sighting, tuning: UpdateTuning) -> None:
        super().__init__(model, first, tuning)
        self._first, self._previous = first, first
        self._original = self._model.reference.copy()
        if tuning.adaptive_range:
            self._first_image, self._previous_image = self._model.snapshot(), self._model.snapshot()

    def learn(self, sighting: Sighting) -> None:
        if sighting.quality > self._model.lost_below:
            self._original = reweighed(self._original, self._model.reweigh(sighting.state))
        if min(sighting.quality, self._previous.quality) > self._model.lost_below:
            self._blend(sighting.state)
        self._previous = sighting
        if self._tuning.adaptive_range:
            self._model.snapshot(self._previous_image)

    def _blend(self, state: Array) -> None:
        model, original, first = self._model, self._original, self._first.state
        steps, weights, reference = model.steps, model.weights, model.reference
        if self._tuning.adaptive_range:
            steps = model.steps_around(state)
            weights = model.colour_weights(self._first_image, first, steps)
            original = model.histogram(self._first_image, first, steps, weights)
            reference = model.histogram(self._previous_image, self._previous.state, steps, weights)
        found = model.histogram(model.image, state, steps, weights)
        blended = reference + np.float32(BLEND_RATE) * (found - reference)
        if np.sqrt(blended * original).sum() > _LIKE_THE_FIRST:
            model.steps, model.weights, model.reference = steps, weights, blended
