"""Births, confirmations, losses and returns."""

from collections.abc import Iterator

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.tracking.candidates import Candidates
from tracker_node.tracking.confirmation import Confirmation
from tracker_node.tracking.guidance import Sightings
from tracker_node.tracking.hypothesis import Hypothesis
from tracker_node.tracking.returns import recognise
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.size_model import SizeModel
from tracker_node.tracking.twins import find_twins
from tracker_node.tracking.view import View
from tracker_node.wavelets.transform import Shape

_LEAST_RESTLESS = 0.3  # a candidate that is more at rest than this starts nothing
_TENTATIVE_GAP = 0.1  # seconds unseen that end an unconfirmed hypothesis
_TENTATIVE_LIFE = 4.0
_UNCLAIMED_TIME = 1.3  # seconds that an object may hide behind others
_COASTING_TRAVEL = 0.7  # sizes
_PARALLAX_MEMORY = 0.7
_PARALLAX = 0.6
_RIDING_TIME = 0.2
_HIDDEN_SIZE = 0.65  # as a share of its peak size
_SAMPLE_EVERY = 0.25
# Only an object that has come some way, and is still itself, may stand for `stop_time`.
_PATIENCE = 4.0
_SETTLED_TRAVEL = 1.5
_SETTLED_NOVELTY = 0.2
_SETTLED_SIZE = 0.55  # as a share of its peak size


class TrackLife:
    """Keeps the hypotheses that are `live` in the filter, and those `lost` but remembered."""

    def __init__(
        self, settings: MultiTrackerSettings, grid: Shape, view: View, ids: Iterator[int]
    ) -> None:
        self._settings, self._view = settings, view
        self.live: list[Hypothesis] = []
        self.lost: list[Hypothesis] = []
        self.sizes = SizeModel(grid[0])
        self._ids = ids
        self._confirmation = Confirmation(settings, grid, self.sizes)

    def retune(self, settings: MultiTrackerSettings) -> None:
        self._settings = self._confirmation.settings = settings

    def give_birth(self, candidates: Candidates, free: Array, now: float) -> list[Hypothesis]:
        """Start hypotheses on the `free` candidates, while there are slots."""
        free = free[candidates.restless[free] > _LEAST_RESTLESS]
        born = self._start(candidates.boxes, candidates.histograms, free, now)
        for index, each in born.items():
            each.novelty = float(candidates.novelty[index])
        return list(born.values())

    def adopt(self, found: Sightings, free: Array, now: float) -> list[Hypothesis]:
        """Start hypotheses on a detector's `free` boxes."""
        born = self._start(found.boxes, found.histograms, free, now)
        for index, each in born.items():
            each.confidence, each.label = float(found.scores[index]), found.labels[index]
        return list(born.values())

    def _start(
        self, boxes: Array, histograms: Array, free: Array, now: float
    ) -> dict[int, Hypothesis]:
        sizes = (box_math.areas(boxes[free]) ** 0.5).tolist()
        fit = (
            i for i, size in zip(free, sizes, strict=True) if self._confirmation.allows_size(size)
        )
        taken = {each.slot for each in self.live}
        slots = (slot for slot in range(self._settings.max_objects) if slot not in taken)
        born = {
            index: Hypothesis.first_seen(slot, boxes[index].tolist(), histograms[index], now)
            for index, slot in zip(fit, slots, strict=False)
        }
        self.live += born.values()
        return born

    def learn_sizes(self, measured: Array, now: float) -> None:
        for each, (left, top, right, bottom) in zip(self.live, measured.tolist(), strict=True):
            plain = each.confirmed and each.alone == now and not each.at_border
            if plain and now - each.sampled > _SAMPLE_EVERY:
                each.sampled = now
                self.sizes.add(bottom, right - left, bottom - top)

    def confirm(self, now: float, dt: float) -> None:
        for each in self.live:
            rate = max(min(dt / _PARALLAX_MEMORY, 1.0), 1 / each.sightings)
            each.parallax += rate * (self._view.could_be_parallax(each) - each.parallax)
        is_due = self._confirmation.is_due
        due = [
            e for e in self.live if not e.confirmed and is_due(e, self.live, self._view.inside, now)
        ]
        self.name(due, [e for e in self.live if e.confirmed and _is_hidden(e, now)], now)

    def name(self, due: list[Hypothesis], hidden: list[Hypothesis], now: float) -> None:
        """Give ids: that of the lost or `hidden` object that each continues, or a new one."""
        for new, former in recognise(due, self.lost + hidden, self._view.inside, now):
            new.id, new.born, new.travelled = former.id, former.born, former.travelled
            (self.live if former in hidden else self.lost).remove(former)
        for each in due:
            if not each.confirmed:
                each.id = next(self._ids)

    def merge_twins(self, now: float) -> Hypothesis | None:
        """Join one pair of tracks that are one object. Returns it, for a new filter."""
        for kept, dropped in find_twins(self.live, self.sizes, now):
            box = box_math.union(np.array(kept.box), np.array(dropped.box))
            kept.state = np.r_[box_math.centres(box), box_math.sides(box), kept.state[4:]]
            kept.box, kept.sides[:], kept.reshaped = box.tolist(), box_math.sides(box), now
            self.live.remove(dropped)
            return kept
        return None

    def retire(self, now: float) -> None:
        self.end([each for each in self.live if self._has_ended(each, now)], now)

    def end(self, ended: list[Hypothesis], now: float) -> None:
        self.live = [each for each in self.live if each not in ended]
        self.lost += [each for each in ended if each.confirmed]
        recent = [each for each in self.lost if now - each.seen <= self._settings.memory_time]
        self.lost = recent[-self._settings.max_objects :]

    def _has_ended(self, each: Hypothesis, now: float) -> bool:
        settings, unseen = self._settings, now - each.seen
        if not each.confirmed:
            return (
                unseen > _TENTATIVE_GAP or now - each.born > _TENTATIVE_LIFE + settings.confirm_time
            )
        settled = (
            each.travelled > _SETTLED_TRAVEL
            and each.novelty > _SETTLED_NOVELTY
            and each.size > _SETTLED_SIZE * each.peak_size
        )
        coasts = not each.at_border and each.travelled > _COASTING_TRAVEL
        dwindled = each.size < _SETTLED_SIZE * each.peak_size
        # Without a candidate, what is left of a leaving object would ride on the next one.
        rides = now - each.matched > _RIDING_TIME and (
            dwindled if each.at_border else self._confirmation.is_odd(each)
        )
        return (
            rides
            or each.parallax > _PARALLAX
            or self._confirmation.is_speck(each)
            or unseen > (settings.coast_time if coasts else 0)
            or each.unclaimed > _UNCLAIMED_TIME
            or now - each.moved
            > (settings.stop_time if settled else min(_PATIENCE, settings.stop_time))
        )


def _is_hidden(each: Hypothesis, now: float) -> bool:
    """Whether it is out of sight, or so nearly that its front may already have come out again."""
    if each.alone < now and (each.unclaimed > 0 or not each.visible):
        return True
    return not each.at_border and each.size < _HIDDEN_SIZE * each.peak_size
