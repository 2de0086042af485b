"""Births, confirmations, losses and returns."""

import math

import numpy as np

from tracker_node.appearance.histograms import bhattacharyya_distances
from tracker_node.filters import boxes as box_math
from tracker_node.filters.particle_bank import Estimates
from tracker_node.kernels import Array
from tracker_node.tracking.association import Association, assign
from tracker_node.tracking.candidates import Candidates
from tracker_node.tracking.clutter import ClutterMap
from tracker_node.tracking.hypothesis import Hypothesis
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.size_model import SizeModel
from tracker_node.wavelets.transform import Shape

_LEAST_SIGHTINGS = 3
_NET_MOTION = 0.15  # sizes that an object must travel to count as moving
_LEAST_FILL = 0.15
_LEAST_OWN = 0.12
_UNCLAIMED_TIME = 2.0
_TENTATIVE_GAP = 0.1
_TENTATIVE_LIFE = 4.0
_SIDES_MEMORY = 1.0
_COLOUR_MEMORY = 2.0
_SAMPLE_EVERY = 0.25
_YOUTH = 0.5
_LEAST_TRAVEL = 0.012
_ODD_HEIGHT = 0.5
_ODD_TRAVEL = 4.0
_BIRTH_OVERLAP = 0.5
_CLUTTER_TRAVEL = 1.0
_PATIENCE = 1.0
_SETTLED = 1.5
_RESTLESS = 0.3
_RETURN_COST = 1.2
_RETURN_DISTANCE = 0.5
_RETURN_SPREAD = 0.7


class TrackLife:
    """Keeps the hypotheses that are `live` in the filter, and those `lost` but remembered."""

    def __init__(self, settings: MultiTrackerSettings, grid: Shape, last_id: int) -> None:
        self._settings, self._grid = settings, grid
        self.live: list[Hypothesis] = []
        self.lost: list[Hypothesis] = []
        self.sizes = SizeModel(grid[0])
        self.last_id = last_id
        self._clutter = ClutterMap(grid)
        self._smallest_area = settings.min_size**2 * grid[0] * grid[1]

    def at_border(self, boxes: Array) -> Array:
        height, width = self._grid
        inside = (boxes[:, :2] > 1) & (boxes[:, 2:] < (width - 1, height - 1))
        return ~(inside[:, 0] & inside[:, 1])

    def loose(self, boxes: Array, now: float) -> Array:
        """Which boxes may change size fast: those of new objects, and those cut by the border."""
        young = np.array([now - each.born < _YOUTH for each in self.live], bool)
        return young | self.at_border(boxes)

    def observe(
        self,
        estimates: Estimates,
        support: Array,
        association: Association,
        candidates: Candidates,
        now: float,
        dt: float,
    ) -> None:
        boxes = box_math.from_states(estimates.means)
        cut, loose = self.at_border(boxes), self.loose(boxes, now)
        for index, each in enumerate(self.live):
            each.state, each.covariance = estimates.means[index], estimates.covariances[index]
            each.effective = float(estimates.effective[index])
            filled, own = support[index].tolist()
            match = association.match[index]
            each.visible = filled > _LEAST_FILL and (each.confirmed or match >= 0)
            each.unclaimed = each.unclaimed + dt if own < _LEAST_OWN and match < 0 else 0.0
            each.confidence += (min(2 * own, 1.0) - each.confidence) * _rate(dt, 0.3)
            if each.visible:
                each.seen, each.sightings = now, each.sightings + 1
            if association.alone[index]:
                each.alone = now
                sides = box_math.sides(association.measured[index])
                rate = 1.0 if loose[index] else _rate(dt, _SIDES_MEMORY)
                each.sides = each.sides + rate * (sides - each.sides)
                rate = max(_rate(dt, _COLOUR_MEMORY), 1 / each.sightings)
                each.histogram += rate * (candidates.histograms[match] - each.histogram)
                if each.confirmed and not cut[index] and now - each.sampled > _SAMPLE_EVERY:
                    each.sampled = now
                    self.sizes.add(association.measured[index, 3], *sides)
            self._note_motion(each, boxes[index], now)
        self._clutter.fade(dt)
        self._confirm(now)
        self._retire(cut, now)

    def give_birth(self, candidates: Candidates, free: Array, now: float) -> list[Hypothesis]:
        if not len(free):
            return []
        taken = {each.slot for each in self.live}
        slots = (slot for slot in range(self._settings.max_objects) if slot not in taken)
        boxes = candidates.boxes[free]
        fit = (box_math.areas(boxes) >= self._smallest_area) & (
            candidates.restless[free] > _RESTLESS
        )
        born = []
        for index, slot in zip(free[fit], slots, strict=False):
            box = candidates.boxes[index]
            state = np.concatenate([box_math.centres(box), box_math.sides(box), (0, 0)])
            born.append(
                Hypothesis(
                    slot=slot,
                    born=now,
                    state=state.astype(np.float32),
                    covariance=np.zeros((6, 6), np.float32),
                    histogram=candidates.histograms[index].copy(),
                    sides=box_math.sides(box),
                    origin=box,
                    anchor=box,
                    moved=now,
                    seen=now,
                    alone=now,
                )
            )
        self.live += born
        return born

    def _note_motion(self, each: Hypothesis, box: Array, now: float) -> None:
        size = math.sqrt(each.state[2] * each.state[3])
        if self._shift(each.anchor, box) > _NET_MOTION * size:
            each.moved, each.anchor = now, box
        each.travelled = max(each.travelled, self._shift(each.origin, box) / size)

    def _shift(self, before: Array, after: Array) -> float:
        """How far a box has moved as a whole. Swelling or shrinking in place does not count."""
        old, new, shifts = before.tolist(), after.tolist(), []
        for axis, extent in enumerate(self._grid[::-1]):
            low, high = new[axis] - old[axis], new[axis + 2] - old[axis + 2]
            if old[axis] <= 1:
                low = high
            elif old[axis + 2] >= extent - 1:
                high = low
            shifts.append(min(abs(low), abs(high)) if low * high > 0 else 0.0)
        return math.hypot(*shifts)

    def _has_proved_itself(self, each: Hypothesis, now: float) -> bool:
        if each.alone < now or each.sightings < _LEAST_SIGHTINGS:
            return False
        box = box_math.from_states(each.state[None])
        width, height = each.state[2:4].tolist()
        size = math.sqrt(width * height)
        needed = max(_NET_MOTION * size, _LEAST_TRAVEL * math.sqrt(self._grid[0] * self._grid[1]))
        if self.sizes.ready and height < _ODD_HEIGHT * self.sizes.usual_sides(box[:, 3])[0, 1]:
            needed *= _ODD_TRAVEL
        needed *= 1 + _CLUTTER_TRAVEL * self._clutter.at(*each.state[:2])
        others = np.array([other.state for other in self.live if other.confirmed]).reshape(-1, 6)
        shared = box_math.intersections(box, box_math.from_states(others)).sum()
        return (
            now - each.born >= self._settings.confirm_time
            and size * size >= self._smallest_area
            and shared < _BIRTH_OVERLAP * size * size
            and self._shift(each.origin, box[0]) > needed
        )

    def _confirm(self, now: float) -> None:
        ripe = [e for e in self.live if not e.confirmed and self._has_proved_itself(e, now)]
        if not ripe:
            return
        absent = self.lost + [
            each
            for each in self.live
            if each.confirmed and each.alone < now and (not each.visible or each.unclaimed > 0)
        ]
        if absent:
            for new, old in zip(
                *assign(self._return_costs(ripe, absent, now), _RETURN_COST), strict=True
            ):
                former = absent[old]
                ripe[new].id, ripe[new].born = former.id, former.born
                former.id, former.seen = 0, -math.inf
            self.lost = [each for each in self.lost if each.confirmed]
        for each in ripe:
            if not each.confirmed:
                self.last_id += 1
                each.id = self.last_id

    def _return_costs(self, new: list[Hypothesis], old: list[Hypothesis], now: float) -> Array:
        found, last = (np.array([each.state for each in group]) for group in (new, old))
        gaps = np.array([now - each.alone for each in old])
        size = np.sqrt(last[:, 2] * last[:, 3])
        offsets = found[:, None, :2] - last[:, :2]
        distances = np.hypot(offsets[..., 0], offsets[..., 1]) / (
            size * (1 + _RETURN_SPREAD * gaps)
        )
        histograms = (np.array([each.histogram for each in group]) for group in (new, old))
        return bhattacharyya_distances(*histograms) + _RETURN_DISTANCE * distances

    def _retire(self, cut: Array, now: float) -> None:
        settings, kept = self._settings, []
        for each, leaving in zip(self.live, cut.tolist(), strict=True):
            unseen = now - each.seen
            if not each.confirmed:
                if (
                    unseen <= _TENTATIVE_GAP
                    and now - each.born < _TENTATIVE_LIFE + settings.confirm_time
                ):
                    kept.append(each)
                elif each.seen > -math.inf:
                    self._clutter.add(
                        each.state[0], each.state[1], min(each.seen - each.born + 0.1, 1)
                    )
            elif (
                unseen > (0 if leaving else settings.coast_time) or each.unclaimed > _UNCLAIMED_TIME
            ):
                self.lost.append(each)
            elif now - each.moved <= (
                settings.stop_time if each.travelled > _SETTLED else _PATIENCE
            ):
                kept.append(each)
        self.live = kept
        recent = [each for each in self.lost if now - each.seen <= settings.memory_time]
        self.lost = recent[-settings.max_objects :]


def _rate(dt: float, memory: float) -> float:
    return -math.expm1(-dt / memory)
