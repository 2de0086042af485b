"""A track's whole life, decided by its probability of existing (see `existence.py`).

It is born tentative on a measurement that no track explains. It gets an id when it is more likely
than not, and keeps the background from learning under it while it is likely enough. It ends when it
has become unlikely, and is remembered for a while, so that the object can get its id back.
"""

import math
from collections.abc import Iterator

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.foreground.cues import FAMILIAR
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values, size_of
from tracker_node.tracking.multi import existence, reidentification
from tracker_node.tracking.multi.assignment import assign
from tracker_node.tracking.multi.duplicates import are_emerging, find_duplicates
from tracker_node.tracking.multi.size_model import SizeModel
from tracker_node.tracking.multi.track_table import TrackTable
from tracker_node.tracking.multi.view import View
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.wavelets.transform import Shape

_TENTATIVE_LIFE = 4.0  # seconds
_SPECK = 0.7  # as a share of the least size
_HIDDEN_SIZE = 0.65  # as a share of its peak size
# The evidence that holds the background. A young track has the benefit of the doubt, but a phantom
# that never becomes likely is learnt away.
_HELD_AT_BIRTH = -5.0
_HELD_WHEN_PROVEN = 1.5
_PROVING_TIME = 1.3  # seconds
# Even a new background is believed under a sure track, unless any of that looks like a ghost.
_SURE = 4.5
_OWN_COLOURS = 0.08  # the cue `familiar`
_HELD_MARGIN = 0.1  # box sides


class TrackLife:
    """Keeps the tracks that are `live` in the filter, and those `lost` but remembered."""

    def __init__(
        self, settings: MultiTrackerSettings, grid: Shape, view: View, ids: Iterator[int]
    ) -> None:
        self._view, self._ids, self.frame_size = view, ids, math.sqrt(grid[0] * grid[1])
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
        self.settings = settings
        self._allowed = settings.min_size * self.frame_size, settings.max_size * self.frame_size

    def remember(self, former: "TrackLife") -> None:
        """Know again the objects of a scene that had to be given up."""
        present = former.live[former.live["id"] > 0]
        present["at_border"] = False  # it has not left, so it need not come in again
        self._lost.extend(former.lost)
        self._lost.extend(present)

    def start(
        self, boxes: Array, histograms: Array, free: Array, now: float
    ) -> tuple[Array, Array]:
        """Start tracks on the `free` boxes while there is room. Returns their rows and sources."""
        chosen = _of_allowed_size(boxes, free, self._allowed)
        if not len(chosen):
            return self.live[:0], chosen
        born = self._live.start(boxes, histograms, chosen, existence.NEWBORN, now)
        return born, chosen[: len(born)]

    def confirm(self, now: float) -> None:
        """Give the tracks that have earned one an id: a lost or hidden object's, or a new one."""
        settings, live = self.settings, self.live
        due = _find_due(live, existence.CONFIRMED, self._allowed, settings.confirm_time, now)
        if not len(due):
            return
        hidden = _are_hidden(live, now)
        due = due[~are_emerging(live, due, hidden)]
        self._lost.remove(now - self.lost["seen"] > settings.memory_time)
        lost, hiding, new = self.lost, np.flatnonzero(hidden), live[due]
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
            for field in "id", "born", "apart", "travelled":
                live[field][due[row]] = former[field]
        unnamed = due[live["id"][due] == 0]
        live["id"][unnamed] = [next(self._ids) for _ in unnamed]
        self._lost.remove(returned)
        self._live.remove(replaced)

    def retire(self, now: float) -> None:
        floors, settings = (existence.DROPPED, existence.ENDED), self.settings
        times = _TENTATIVE_LIFE + settings.confirm_time, settings.stop_time
        ended = _find_ended(self.live, floors, _SPECK * self._allowed[0], times, now)
        if np.count_nonzero(ended):
            for row in (ended & (self.live["id"] > 0)).nonzero()[0]:
                self._lost.extend(self.live[row : row + 1])
            self._live.remove(ended)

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

    def are_likely(self, now: float) -> Array:
        """Which tracks are likely enough to be treated as objects."""
        return _are_likely(self.live, now)

    def held_boxes(self, now: float) -> tuple[Array, Array]:
        """Where the background must not learn, and those of the boxes that are sure objects.

        They are rows of left, top, right and bottom, in whole cells.
        """
        return _held_boxes(self.live, now)


@compiled
def _of_allowed_size(boxes: Array, free: Array, allowed: tuple[float, float]) -> Array:
    chosen, count = np.empty(len(boxes), np.int64), 0
    for index, box in enumerate(boxes):
        chosen[count] = index
        count += free[index] and allowed[0] <= size_of(box) <= allowed[1]
    return chosen[:count]


@compiled
def _find_due(
    live: Array, least_odds: float, allowed: tuple[float, float], least_age: float, now: float
) -> Array:
    due, count = np.empty(len(live), np.int64), 0
    for row, each in enumerate(live):
        due[count] = row
        count += (
            each.id == 0
            and each.log_odds >= least_odds
            and each.alone == now
            and (each.score > 0 or now - each.born >= least_age)
            and allowed[0] <= size_of(each.box) <= allowed[1]
        )
    return due[:count]


@compiled
def _find_ended(
    live: Array,
    floors: tuple[float, float],
    least_size: float,
    times: tuple[float, float],
    now: float,
) -> Array:
    """`floors` and `times` are for a track without an id, and with one."""
    ended = np.empty(len(live), np.bool_)
    for row, each in enumerate(live):
        named, since = int(each.id > 0), each.moved if each.id else each.born
        unlikely = each.log_odds <= floors[named]
        ended[row] = unlikely or now - since > times[named] or size_of(each.box) < least_size
    return ended


@compiled
def _are_hidden(live: Array, now: float) -> Array:
    """Which are out of sight, or so nearly that their front may already have come out again."""
    hidden = np.empty(len(live), np.bool_)
    for row, each in enumerate(live):
        covered = each.alone < now and (each.covered or not each.visible)
        shrunk = not each.at_border and size_of(each.box) < _HIDDEN_SIZE * each.peak_size
        hidden[row] = each.id > 0 and (covered or (shrunk and each.score == 0))
    return hidden


@compiled
def _are_likely(live: Array, now: float) -> Array:
    likely = np.empty(len(live), np.bool_)
    for row, each in enumerate(live):
        proven = min((now - each.born) / _PROVING_TIME, 1.0)
        likely[row] = each.evidence > _HELD_AT_BIRTH + proven * (_HELD_WHEN_PROVEN - _HELD_AT_BIRTH)
    return likely


@compiled
def _held_boxes(live: Array, now: float) -> tuple[Array, Array]:
    boxes, count = np.empty((len(live), 4), np.int32), 0
    sure, sure_count = np.empty((len(live), 4), np.int32), 0
    likely = _are_likely(live, now)
    for row, each in enumerate(live):
        for axis in range(2):
            low, high = each.box[axis], each.box[axis + 2]
            margin = _HELD_MARGIN * (high - low) + 1
            boxes[count, axis] = max(low - margin + 0.5, 0)
            boxes[count, axis + 2] = max(high + margin + 0.5, 0)
        assign_values(sure[sure_count], boxes[count])
        sure_count += (
            each.log_odds > _SURE and each.score == 0 and each.cues[FAMILIAR] < _OWN_COLOURS
        )
        count += likely[row]
    return boxes[:count], sure[:sure_count]
