"""Tracks as RViz markers."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.drawing import track_colour
from tracker_node.pipeline.messages import Messages, triple
from tracker_node.tracking import Track, TrackState
from tracker_node.world.locator import Placement

DEPTH = 3.0  # metres in front of the camera, for what is not on the ground
_ARROW, _CUBE, _LINE_STRIP, _TEXT = 0, 1, 4, 9  # as in Marker.msg
_DELETE = 2
_SHAPES = {"box": _LINE_STRIP, "id": _TEXT, "velocity": _ARROW, "trail": _LINE_STRIP}
_SPACE = 0.4  # its width, by the text's height. At 0 RViz takes that of letters a metre high
_CLICK_ANGLE = 0.05  # radians
_LIFETIME = 2  # seconds, so that a node that dies leaves nothing behind


class MarkerBoard:
    """`shown` has each track's header and place."""

    def __init__(self, make: Messages) -> None:
        self._make = make
        self.shown: dict[int, tuple[Any, Array]] = {}
        self._before = self.shown

    def update(self, header: Any, world_frame: str, placements: Mapping[int, Placement]) -> None:
        world = self._make("std_msgs/Header", stamp=header.stamp, frame_id=world_frame)
        self._before, self._placements = self.shown, placements
        self.shown = {
            identity: (world, each.ground.position)
            if each.ground
            else (header, DEPTH * each.centre)
            for identity, each in placements.items()
        }

    def track_at(self, point: Array, frame: str) -> int:
        """The id of the track that a click has hit, or a `ValueError` that says why none."""
        distances = {
            identity: float(np.linalg.norm(place - point))
            for identity, (header, place) in self.shown.items()
            if header.frame_id == frame
        }
        if not distances:
            raise ValueError(
                f"no track is shown in frame '{frame}'; make theirs RViz's fixed frame"
            )
        near = [each for each in distances if distances[each] <= _reach(self._placements[each])]
        if not near:
            raise ValueError(f"the nearest track is {min(distances.values()):.1f} m from it")
        return min(near, key=distances.__getitem__)

    def message(self, tracks: Sequence[Track]) -> Any:
        """The MarkerArray for the latest update."""
        make = partial(self._make, "visualization_msgs/Marker")
        markers = [
            make(header=self._before[identity][0], ns=name, id=identity, action=_DELETE)
            for identity in self._before.keys() - self.shown.keys()
            for name in _SHAPES
        ]
        for track in tracks:
            markers += self._markers(self.shown[track.id][0], track, self._placements[track.id])
        return self._make("visualization_msgs/MarkerArray", markers=markers)

    def _markers(self, header: Any, track: Track, placement: Placement) -> list[Any]:
        make = self._make
        point, vector = partial(triple, make, "Point"), partial(triple, make, "Vector3")
        blue, green, red = (value / 255 for value in track_colour(track.id))
        opacity = 0.9 if track.state is TrackState.TRACKED else 0.4
        common = {
            "header": header,
            "id": track.id,
            "color": make("std_msgs/ColorRGBA", r=red, g=green, b=blue, a=opacity),
            "lifetime": make("builtin_interfaces/Duration", sec=_LIFETIME),
        }
        box, text, arrow, trail = markers = [
            make("visualization_msgs/Marker", ns=name, type=shape, **common)
            for name, shape in _SHAPES.items()
        ]
        ground, corners = placement.ground, placement.corners
        width, height = _sides(placement)
        line = 0.06 * min(width, height)
        if ground:
            base, path = ground.position, placement.trail
            tip: Array = base + ground.velocity
            up = np.array([0, 0, height])
            box.type, box.scale = _CUBE, vector((width, width, height))
            box.pose.position, text.pose.position = point(base + up / 2), point(base + 1.25 * up)
        else:
            base, tip, path = (
                DEPTH * placement.centre,
                DEPTH * placement.ahead,
                DEPTH * placement.trail,
            )
            box.points, box.scale.x = [point(DEPTH * corners[i % 4]) for i in range(5)], line
            text.pose.position = point(base - (0, 0.75 * height, 0))
        text.text = f"{track.id} {track.label}".strip() + " *" * track.followed
        text.scale.z = 0.5 * min(width, height)
        text.scale.x = _SPACE * text.scale.z
        arrow.points, arrow.scale = [point(base), point(tip)], vector((line, 2.5 * line, 0))
        # RViz refuses a strip of one point.
        trail.points, trail.scale.x = [point(each) for each in (*path, path[-1])], line
        return markers


def _depth(placement: Placement) -> float:
    ground = placement.ground
    return ground.range / float(np.linalg.norm(placement.centre)) if ground else DEPTH


def _sides(placement: Placement) -> list[float]:
    """The width and height in metres, where its markers are."""
    sides = _depth(placement) * np.ptp(placement.corners[:, :2], axis=0)
    return [max(float(each), 0.01) for each in sides]


def _reach(placement: Placement) -> float:
    """A click this near is on the box or its label, or looks close to a tiny one."""
    return max(2 * max(_sides(placement)), _CLICK_ANGLE * _depth(placement))
