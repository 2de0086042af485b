"""When a new hypothesis has shown that it is an object."""

import math

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.tracking.hypothesis import Edges, Hypothesis
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.size_model import SizeModel
from tracker_node.wavelets.transform import Shape

_LEAST_SIGHTINGS = 3
_TRAVEL = 0.11  # in its own sizes
_LEAST_TRAVEL = 0.012  # in frame sizes
_SPECK = 0.7  # as a share of the least size
_LEAST_NOVELTY = 0.26
_CROWDING = 0.5  # more travel for each doubtful neighbour
_NEAR = 0.15  # in frame sizes
_MOST_PARALLAX = 0.25
_NOVEL = 0.53  # the novelty below which it must travel farther
_FAMILIAR_TRAVEL = 10.0  # how many times farther, with no novelty at all
_ODD_HEIGHT = 0.5  # as a share of the usual height
_ODD_TRAVEL = 4.0
_PLAIN_SIZE = 0.07  # in frame sizes
_PLAIN_TIME = 0.6  # seconds after which a large, novel object needs no travel
_AHEAD_TIME = 1.0
_APPENDAGE = 0.7  # as a share of the other's size
_FRINGE = 0.6
_LARGEST_OVERLAP = 0.5


class Confirmation:
    """An object must travel, and the more it resembles clutter the farther."""

    def __init__(self, settings: MultiTrackerSettings, grid: Shape, sizes: SizeModel) -> None:
        self.settings, self._sizes = settings, sizes
        self._frame_size = math.sqrt(grid[0] * grid[1])

    def allows_size(self, size: float) -> bool:
        return self.settings.min_size <= size / self._frame_size <= self.settings.max_size

    def is_speck(self, each: Hypothesis) -> bool:
        return each.size < _SPECK * self.settings.min_size * self._frame_size

    def is_odd(self, each: Hypothesis) -> bool:
        """Whether it is far shorter than the scene's usual object."""
        _, top, _, bottom = each.box
        return self._sizes.ready and bottom - top < _ODD_HEIGHT * self._sizes.usual_height(bottom)

    def is_due(self, each: Hypothesis, live: list[Hypothesis], view: Edges, now: float) -> bool:
        return (
            each.alone == now
            and each.sightings >= _LEAST_SIGHTINGS
            and now - each.born >= self.settings.confirm_time
            and each.parallax < _MOST_PARALLAX
            and each.novelty > _LEAST_NOVELTY
            and self.allows_size(each.size)
            and each.shift_from(each.origin, view)
            >= self._travel_needed(each, live, now) * (1 + _CROWDING * self._crowding(each, live))
            and not _is_part_of_another(each, live)
        )

    def _crowding(self, each: Hypothesis, live: list[Hypothesis]) -> int:
        """How many other new hypotheses that look like clutter are close by."""
        reach = _NEAR * self._frame_size
        return sum(
            math.dist(other.box[:2], each.box[:2]) < reach
            for other in live
            if not other.confirmed and other.novelty < _NOVEL and other is not each
        )

    def _travel_needed(self, each: Hypothesis, live: list[Hypothesis], now: float) -> float:
        needed = max(_TRAVEL * each.size, _LEAST_TRAVEL * self._frame_size)
        needed *= 1 + _FAMILIAR_TRAVEL * max(1 - each.novelty / _NOVEL, 0)
        if self.is_odd(each):
            return needed * _ODD_TRAVEL
        if each.size > _PLAIN_SIZE * self._frame_size and not _is_ahead_of_another(each, live):
            return needed * (1 - (now - each.born) / _PLAIN_TIME)
        return needed


def _is_part_of_another(each: Hypothesis, live: list[Hypothesis]) -> bool:
    """Whether it lies in a confirmed object, or is small and hangs on one as a shadow does."""
    others = np.array([other.box for other in live if other.confirmed]).reshape(-1, 4)
    sizes = np.sqrt(box_math.areas(others))[:, None]
    others = box_math.grown(others, _FRINGE * sizes * (each.size < _APPENDAGE * sizes))
    shared = box_math.intersections(np.array([each.box]), others).sum()
    return bool(shared > _LARGEST_OVERLAP * each.size**2)


def _is_ahead_of_another(each: Hypothesis, live: list[Hypothesis]) -> bool:
    """Whether it could be the front of a confirmed object that is passing behind a post."""
    paths = [
        box_math.union(np.array(other.box), other.box + _AHEAD_TIME * np.tile(other.state[4:6], 2))
        for other in live
        if other.confirmed
    ]
    return bool(box_math.intersections(np.array([each.box]), np.reshape(paths, (-1, 4))).any())
