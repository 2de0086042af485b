"""What else moves in the view, and which of that is known not to be the target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.tracking.track import Track, TrackState

_SMALLEST_SIDE = 2.0
_MEMORY_TIME = 10.0  # seconds for which a stranger stays one after its track was last seen


class Movers(NamedTuple):
    """Rows of centre and sides."""

    unknown: Array = np.zeros((0, 4))
    strangers: Array = np.zeros((0, 4))


class Strangers:
    """A track that was seen apart from the target is never the target."""

    def __init__(self) -> None:
        self._seen: dict[int, float] = {}  # when, by id
        self._ids, self._boxes = np.zeros(0, int), np.zeros((0, 4))

    def sort(self, tracks: Sequence[Track], shape: tuple[int, ...], now: float) -> Movers:
        tracks = [each for each in tracks if each.state is TrackState.TRACKED]
        if not tracks:
            self._ids = self._ids[:0]
            return Movers()
        with np.errstate(all="ignore"):  # a caller's own tracks may hold anything
            boxes = box_math.from_corner(np.array([each.box for each in tracks], float))
        boxes = np.clip(boxes, 0, np.tile(shape[1::-1], 2))
        usable = box_math.sides(boxes).min(axis=1) >= _SMALLEST_SIDE
        self._ids, self._boxes = np.array([each.id for each in tracks])[usable], boxes[usable]
        self._seen = {
            identity: now if identity in self._ids else time
            for identity, time in self._seen.items()
            if now - time < _MEMORY_TIME
        }
        rows = np.c_[box_math.centres(self._boxes), box_math.sides(self._boxes)]
        known = np.array([each in self._seen for each in self._ids.tolist()], bool)
        return Movers(rows[~known], rows[known])

    def learn(self, target: Array, now: float) -> None:
        """From the tracks that were last sorted, and the state of a target that is plainly seen.
        A track may slip onto the target, and is then no stranger."""
        if not len(self._ids):
            return
        shared = box_math.intersections(self._boxes, box_math.from_states(target[None]))[:, 0]
        for identity, touches in zip(self._ids.tolist(), shared > 0, strict=True):
            if touches:
                self._seen.pop(identity, None)
            else:
                self._seen[identity] = now
