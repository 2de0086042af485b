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
        depth = ground.range / float(np.linalg.norm(placement.centre)) if ground else DEPTH
        width, height = np.maximum(depth * np.ptp(corners[:, :2], axis=0), 0.01).tolist()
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
        arrow.points, arrow.scale = [point(base), point(tip)], vector((line, 2.5 * line, 0))
        # RViz refuses a strip of one point.
        trail.points, trail.scale.x = [point(each) for each in (*path, path[-1])], line
        return markers
