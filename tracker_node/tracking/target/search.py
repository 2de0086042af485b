"""Finding a target again, when it is hidden or the filters may hold something else.

The filters' peaks and the things that move are candidates. A fitted network says how likely each is
to be the target, from its look, its size and how far the target would have had to go.
"""

import math
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from tracker_node.appearance.correlation import CorrelationModel
from tracker_node.appearance.silhouette import silhouette
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.tracking.target.judges import Judges
from tracker_node.tracking.target.movers import Movers
from tracker_node.tracking.target.outline import Outline, overlap

_TAKEN = 0.6  # more than a half, since waiting costs less than a wrong start
_NEAREST = 2  # movers that are looked at in every frame; the others take turns
_SAME_THING = 0.4  # an overlap


class Source(Enum):
    NEAR_PEAK = auto()
    FAR_PEAK = auto()
    RECALLED_PEAK = auto()
    PEAK_ON_MOVER = auto()
    MOVER = auto()


class Candidate(NamedTuple):
    source: Source
    state: Array
    probability: float = 0.0

    @property
    def is_new_to_filters(self) -> bool:
        return self.source not in (Source.NEAR_PEAK, Source.FAR_PEAK)


class Wanted(NamedTuple):
    """What is known of the target."""

    expected: Array  # its state
    sides: Array  # from when it was last not in doubt
    seconds: float  # since it was last plainly seen
    is_hidden: bool
    features: Array  # of the review


class Search:
    def __init__(self, model: CorrelationModel, outline: Outline, judges: Judges) -> None:
        self._model, self._outline, self._judges, self._turn = model, outline, judges, 0

    def find(self, wanted: Wanted, movers: Movers) -> Candidate | None:
        """The filters are left looking at a peak that is taken."""
        for group in self._candidates(wanted, movers):
            best = max(group, key=lambda each: each.probability, default=None)
            if best and best.probability > _TAKEN:
                return best
        return None

    def _candidates(self, wanted: Wanted, movers: Movers) -> Iterator[list[Candidate]]:
        """The cheapest first."""
        model, expected = self._model, wanted.expected
        if not wanted.is_hidden:
            # A target that has just come out from behind something is not yet among the movers.
            recalled = self._trimmed(self._outline.around(model.recalled_peak(expected)))
            yield [self._judged(Source.RECALLED_PEAK, recalled, wanted, movers)]
        elif (peak := model.peak_near(expected)) is not None:
            yield [self._judged(Source.NEAR_PEAK, peak, wanted, movers)]
        yield [
            self._judged(*each, wanted, movers)
            for mover in self._due(movers.unknown, expected)
            for each in self._on_mover(mover, wanted)
        ]
        for peak in model.peaks_far(expected, wanted.seconds) if wanted.is_hidden else ():
            yield [self._judged(Source.FAR_PEAK, peak, wanted, movers)]

    def _due(self, movers: Array, expected: Array) -> Array:
        order = np.argsort(np.hypot(*(movers[:, :2] - expected[:2]).T))
        self._turn += len(movers) > _NEAREST
        order[_NEAREST:] = np.roll(order[_NEAREST:], -self._turn)
        return movers[order[: _NEAREST + 1]]

    def _on_mover(self, mover: Array, wanted: Wanted) -> Iterator[tuple[Source, Array]]:
        """Motion's box is rough, so the slow memory may place the target better."""
        state = wanted.expected.copy()
        state[:2], state[2:4] = mover[:2], wanted.sides
        self._model.look_again(state)
        if overlap(known := self._model.recalled_peak(state), mover) > _SAME_THING:
            yield Source.PEAK_ON_MOVER, known
        state[:4] = mover
        self._model.look_again(state)
        yield Source.MOVER, self._trimmed(state)

    def _trimmed(self, box: Array) -> Array:
        """To the target's colours, if they fill much of it: the rest may be a shadow."""
        window, colours = self._model.window, self._model.colours
        found, _ = silhouette(window, colours.lasting_shares(), box)
        gain = colours.compare(window, found).likeness - colours.compare(window, box).likeness
        return found if gain > 0 and overlap(found, box) > _SAME_THING else box

    def _judged(self, source: Source, state: Array, wanted: Wanted, movers: Movers) -> Candidate:
        found = Candidate(source, state)
        box = state if found.is_new_to_filters else self._outline.around(state)
        if any(overlap(box, each) > _SAME_THING for each in movers.strangers):
            return found
        model, size = self._model, math.sqrt(wanted.sides.prod())
        look = *model.colours.compare(model.window, box), *model.responses(state)
        moving = max((overlap(box, each) for each in movers.unknown), default=0.0)
        away = math.dist(state[:2], wanted.expected[:2]) / size
        wider, taller = np.log(state[2:4] / wanted.sides)
        changes = np.array([away / 2, abs(wider + taller) / 2, abs(wider - taller)])
        clear = (
            (np.minimum(each[:2], model.window.frame - each[:2]) - each[2:4] / 2).min() / size
            for each in (box, wanted.expected)
        )
        times = wanted.seconds, wanted.seconds / 4
        others = away / 8, wider + taller, len(movers.unknown) / 3, size / 40, *clear, *times
        features = np.r_[
            [source is each for each in Source],
            look,
            moving,
            overlap(box, self._outline.around(wanted.expected)),
            np.tanh([*changes, *changes / (0.5 + wanted.seconds), *others]),
            wanted.is_hidden,
            wanted.features,
        ]
        edges = box_math.from_states(box[None])[0]
        return found._replace(probability=self._judges.is_better(features, edges))
