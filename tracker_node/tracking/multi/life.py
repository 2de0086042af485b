"""Births, confirmations, losses and returns."""

import math
from collections.abc import Iterator

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import size_of
from tracker_node.tracking.multi import reidentification
from tracker_node.tracking.multi.assignment import assign
from tracker_node.tracking.multi.candidates import Candidates
from tracker_node.tracking.multi.confirmation import find_due
from tracker_node.tracking.multi.detector_association import Sightings
from tracker_node.tracking.multi.duplicates import find_duplicates
from tracker_node.tracking.multi.endings import find_ended
from tracker_node.tracking.multi.size_model import SizeModel
from tracker_node.tracking.multi.track_table import TrackTable
from tracker_node.tracking.multi.view import View
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.wavelets.transform import Shape

_LEAST_RESTLESS = 0.3  # a candidate that is more at rest than this starts nothing
_HIDDEN_SIZE = 0.65  # as a share of its peak size


class TrackLife:
    """Keeps the hypotheses that are `live` in the filter, and those `lost` but remembered."""

    def __init__(
        self, settings: MultiTrackerSettings, grid: Shape, view: View, ids: Iterator[int]
    ) -> None:
        self._view, self._ids, self._frame_size = view, ids, math.sqrt(grid[0] * grid[1])
        self._live, self._lost = (TrackTable(settings.max_objects) for _ in range(2))
        self.labels = np.full(settings.max_objects, "", object)  # by slot
        self.sizes = SizeModel(grid[0])
        self.retune(settings)

    @property
    def live(self) -> Array:
        return self._live.rows

    @property
    def lost(self) -> Array:
        return self._lost.rows

    def retune(self, settings: MultiTrackerSettings) -> None:
        self._settings = settings
        self._allowed = settings.min_size * self._frame_size, settings.max_size * self._frame_size

    def remember(self, former: "TrackLife") -> None:
        """Know again the objects of a scene that had to be given up."""
        present = former.live[former.live["id"] > 0]
        present["at_border"] = False  # it has not left, so it need not come in again
        self._lost.extend(former.lost)
        self._lost.extend(present)

    def give_birth(self, candidates: Candidates, free: Array, now: float) -> Array:
        """Start hypotheses on the `free` candidates, while there are slots. Returns their rows."""
        free &= candidates.restless > _LEAST_RESTLESS
        born, sources = self._start(candidates.boxes, candidates.histograms, free, now)
        if len(born):
            born["novelty"], self.labels[born["slot"]] = candidates.novelty[sources], ""
        return born

    def adopt(self, found: Sightings, free: Array, now: float) -> Array:
        """Start hypotheses on a detector's `free` boxes."""
        born, sources = self._start(found.boxes, found.histograms, free, now)
        born["confidence"], self.labels[born["slot"]] = found.scores[sources], found.labels[sources]
        return born

    def _start(
        self, boxes: Array, histograms: Array, free: Array, now: float
    ) -> tuple[Array, Array]:
        chosen = _of_allowed_size(boxes, free, self._allowed)
        born = self._live.start(boxes, histograms, chosen, now) if len(chosen) else self.live[:0]
        return born, chosen[: len(born)]

    def confirm(self, now: float) -> None:
        live, view, age = self.live, self._view.inside, self._settings.confirm_time
        due = find_due(live, self.sizes.line, self._allowed, self._frame_size, view, age, now)
        if len(due):
            self.name(due, _are_hidden(live, now), now)

    def name(self, due: Array, hidden: Array, now: float) -> None:
        """Give the `due` rows ids: that of a lost or `hidden` object, or a new one."""
        self._lost.remove(now - self.lost["seen"] > self._settings.memory_time)
        live, lost, hiding = self.live, self.lost, np.flatnonzero(hidden)
        new = live[due]
        costs = [
            reidentification.return_costs(new, t, self._view.inside, now)
            for t in (lost, live[hiding])
        ]
        returned, replaced = np.zeros(len(lost), bool), np.zeros(len(live), bool)
        for row, column in zip(
            *assign(np.hstack(costs), reidentification.LARGEST_COST), strict=True
        ):
            if column < len(lost):
                former, returned[column] = lost[column], True
            else:
                column = hiding[column - len(lost)]
                former, replaced[column] = live[column], True
            for field in "id", "born", "travelled":
                live[field][due[row]] = former[field]
        unnamed = due[live["id"][due] == 0]
        live["id"][unnamed] = [next(self._ids) for _ in unnamed]
        self._lost.remove(returned)
        self._live.remove(replaced)

    def merge_duplicates(self, now: float) -> Array:
        """Join one pair of tracks that are one object. Returns its row, for a new filter."""
        live = self.live
        kept, dropped = find_duplicates(live, self.sizes.line, now)
        if kept < 0:
            return live[:0]
        each, box = live[kept], box_math.union(live["box"][kept], live["box"][dropped])
        each["state"][:4] = *box_math.centres(box), *box_math.sides(box)
        each["box"], each["sides"], each["reshaped"] = box, box_math.sides(box), now
        merged = live[[kept]]
        self._live.remove(np.arange(len(live)) == dropped)
        return merged

    def retire(self, now: float) -> None:
        times = self._settings.confirm_time, self._settings.coast_time, self._settings.stop_time
        self.end(find_ended(self.live, self.sizes.line, self._allowed[0], times, now))

    def end(self, ended: Array) -> None:
        if np.count_nonzero(ended):
            for row in (ended & (self.live["id"] > 0)).nonzero()[0]:
                self._lost.extend(self.live[row : row + 1])
            self._live.remove(ended)


@compiled
def _of_allowed_size(boxes: Array, free: Array, allowed: tuple[float, float]) -> Array:
    chosen, count = np.empty(len(boxes), np.int64), 0
    for index, box in enumerate(boxes):
        chosen[count] = index
        count += free[index] and allowed[0] <= size_of(box) <= allowed[1]
    return chosen[:count]


@compiled
def _are_hidden(live: Array, now: float) -> Array:
    """Which are out of sight, or so nearly that their front may already have come out again."""
    hidden = np.empty(len(live), np.bool_)
    for row, each in enumerate(live):
        covered = each.alone < now and (each.unclaimed > 0 or not each.visible)
        shrunk = not each.at_border and size_of(each.box) < _HIDDEN_SIZE * each.peak_size
        hidden[row] = each.id > 0 and (covered or shrunk)
    return hidden
