"""Placing tracks around the camera and in the world, and remembering those that leave the view."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tracker_node.kernels import Array
from tracker_node.tracking import Track, TrackState
from tracker_node.world import fixes
from tracker_node.world.fixes import Fix
from tracker_node.world.objects import Located, WorldObject
from tracker_node.world.view import View

_TRAIL_SECONDS = 3.0
_TRAIL_POINTS = 200
_FRESH = 0.6  # seconds for which a fix by depth keeps a track's place valid
_ESTABLISHED = 0.5  # seconds of fixes that an object needs to be remembered
_MOST_MISSED = 1.0  # seconds for which a remembered one may fail to show in plain view
_PLAIN_VIEW = 0.1  # the share of each side of the picture that is not counted to that
_LONGEST_PAUSE = 10.0  # seconds between images
# The variance of vertical motion against that along the ground: on the ground, and by depth.
_CLIMBING = 0.02, 0.1


@dataclass(frozen=True)
class Placement:
    centre: Array  # rays with z = 1
    ahead: Array  # where the centre will be in a second
    corners: Array
    place: Located | None
    trail: Array  # in the world if the place is known, and otherwise as rays

    @property
    def bearing(self) -> Array:
        return self.centre / np.linalg.norm(self.centre)


class Locator:
    """`up` is the world's axis that points so. An object is remembered for `memory` seconds."""

    def __init__(self, up: Array, memory: float) -> None:
        self._up, self._memory = up, memory
        self._objects: dict[int, WorldObject] = {}
        self._trails: dict[tuple[int, bool], deque[tuple[float, ...]]] = {}
        self._boxes: dict[int, deque[tuple[float, ...]]] = {}
        self._seconds = self._dt = 0.0

    def predict(self, view: View) -> None:
        """Call it first with each image. Time must not go back."""
        self._dt, self._seconds = view.seconds - self._seconds, view.seconds
        if self._dt > max(self._memory, _LONGEST_PAUSE):
            self._objects = {}
        for each in self._objects.values():
            each.predict(view.seconds)

    def expected_boxes(self, view: View) -> dict[int, Array]:
        """Left, top, right and bottom of each remembered object. Not finite behind the camera."""
        lost = {id_: each for id_, each in self._objects.items() if id_ not in self._boxes}
        return {id_: self._box_of(each, view) for id_, each in lost.items()} if view.pose else {}

    def locate(
        self, tracks: Sequence[Track], view: View
    ) -> tuple[dict[int, Placement], list[Located]]:
        """Each track's placement by its id, and all objects that have a place, by id."""
        seen = {each.id: each for each in tracks if each.state is not TrackState.LOST}
        self._boxes = {id_: self._boxes.get(id_, deque(maxlen=_TRAIL_POINTS)) for id_ in seen}
        placements, former, self._trails = {}, self._trails, {}
        for track in tracks:
            box = np.array(track.box, float)
            middle = box[:2] + box[2:] / 2
            points = middle, middle + np.divide(track.velocity, 10), fixes.corner_points(box)
            rays = view.camera.rays(np.vstack(points), view.size)
            place = self._place(track, box, rays, view) if track.id in seen else None
            key = track.id, place is not None
            trail = self._trails[key] = former.get(key, deque(maxlen=_TRAIL_POINTS))
            trail.append((view.seconds, *(place.position if place else rays[0])))
            while not 0 <= view.seconds - trail[0][0] <= _TRAIL_SECONDS:
                trail.popleft()
            ahead = rays[0] + 10 * (rays[1] - rays[0])
            placements[track.id] = Placement(
                rays[0], ahead, rays[2:], place, np.array(trail)[:, 1:]
            )
        places = {id_: each.place for id_, each in placements.items() if each.place}
        self._forget([id_ for id_ in self._objects if id_ not in places], view)
        objects = sorted(self._objects.items()) if view.pose else []
        return placements, [places.get(id_) or each.located(view, True) for id_, each in objects]

    def _place(self, track: Track, box: Array, rays: Array, view: View) -> Located | None:
        self._boxes[track.id].append((view.seconds, *box))
        known = self._objects.get(track.id)
        if known and view.pose and known.on_ground != (view.depth is None):
            known = None
        if known:
            known.track, known.missed = track, 0.0
        if not view.pose or box[2:].min() <= 0:
            return None
        is_seen = track.state is TrackState.TRACKED
        if not view.depth:
            fix = fixes.on_ground(box, rays[0], rays[2:], view)
        elif known and known.measured >= view.depth.seconds:
            fix = None
        else:
            fix = self._by_depth(track.id, known, view)
        if fix and known:
            known.correct(fix, view, is_seen)
        elif fix and (is_seen or not view.depth):  # a hidden one's depth is another's
            vertical = _CLIMBING[view.depth is not None]
            freedom = np.eye(3) - (1 - vertical) * np.outer(self._up, self._up)
            known = self._objects[track.id] = WorldObject(track, fix, view, freedom)
        if known and (view.seconds - known.measured < _FRESH if view.depth else fix):
            return known.located(view, False)
        return None

    def _by_depth(self, identity: int, known: WorldObject | None, view: View) -> Fix | None:
        assert view.depth
        times, *edges = np.array(self._boxes[identity]).T
        box = np.array([np.interp(view.depth.seconds, times, each) for each in edges])
        expected = view.depth.pose.inverse().apply(known.position)[2] if known else 0.0
        return fixes.by_depth(box, view, max(expected, 0.0)) if box[2:].min() > 0 else None

    def _forget(self, unplaced: list[int], view: View) -> None:
        for identity in unplaced:
            each = self._objects[identity]
            is_gone = view.seconds - each.measured > self._memory
            if identity not in self._boxes:
                each.missed += self._dt * self._should_show(each, view)
                is_gone |= each.measured - each.born < _ESTABLISHED or each.missed > _MOST_MISSED
            if is_gone:
                del self._objects[identity]

    def _should_show(self, each: WorldObject, view: View) -> bool:
        """Whether its place is in plain view, with nothing known to stand in front."""
        if not view.pose:
            return False
        box = self._box_of(each, view)
        middle = (box[:2] + box[2:]) / 2 / view.size
        if not (np.abs(middle - 0.5) < 0.5 - _PLAIN_VIEW).all():
            return False
        if not view.depth:
            return True
        x, y = (middle * view.depth.metres.shape[::-1]).astype(int)
        behind = view.pose.inverse().apply(each.position)[2] - each.size.min()
        return not 0 < view.depth.metres[y, x] < behind

    def _box_of(self, each: WorldObject, view: View) -> Array:
        assert view.pose
        middle = view.pose.inverse().apply(
            each.position + each.on_ground * each.size[1] / 2 * self._up
        )
        if middle[2] < 0.2 * np.linalg.norm(middle) or not middle[2]:
            return np.full(4, np.nan)
        half = np.append(each.size / 2, 0)
        return view.camera.project(np.array([middle - half, middle + half]), view.size).ravel()
