"""Tracks as RViz markers."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from tracker_node.kernels import Array
from tracker_node.media.drawing import track_colour
from tracker_node.pipeline.messages import Messages, triple
from tracker_node.tracking import Track, TrackState
from tracker_node.world.locator import Placement
from tracker_node.world.objects import Located
from tracker_node.world.survey import Survey

DEPTH = 3.0  # metres in front of the camera, for what has no place
_ARROW, _CUBE, _SPHERE, _LINE_STRIP, _TEXT = 0, 1, 2, 4, 9  # as in Marker.msg
_DELETE = 2
_SHAPES = {"box": _LINE_STRIP, "id": _TEXT, "velocity": _ARROW, "trail": _LINE_STRIP}
_SPACE = 0.4  # its width, by the text's height. At 0 RViz takes that of letters a metre high
_CLICK_ANGLE = 0.05  # radians
_LIFETIME = 2  # seconds, so that a node that dies leaves nothing behind
_REGION = 2.795  # the deviations that hold 95 % in three dimensions


class MarkerBoard:
    """`shown` has each track's header and place. `camera_frame` stands in for the image's."""

    def __init__(self, make: Messages, camera_frame: str = "") -> None:
        self._make, self._camera_frame = make, camera_frame
        self.shown: dict[int, tuple[Any, Array]] = {}
        self._sent: dict[tuple[str, int], Any] = {}  # the headers of the latest message's markers

    def update(self, header: Any, survey: Survey) -> None:
        own = self._camera_frame or header.frame_id
        camera, self._world = (
            self._make("std_msgs/Header", stamp=header.stamp, frame_id=each)
            for each in (own, own if survey.frame == header.frame_id else survey.frame)
        )
        self._survey = survey
        self.shown = {
            identity: (self._world, each.place.position)
            if each.place
            else (camera, DEPTH * each.centre)
            for identity, each in survey.placements.items()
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
        placements = self._survey.placements
        near = [each for each in distances if distances[each] <= _reach(placements[each])]
        if not near:
            raise ValueError(f"the nearest track is {min(distances.values()):.1f} m from it")
        return min(near, key=distances.__getitem__)

    def message(self, tracks: Sequence[Track]) -> Any:
        """The MarkerArray for the latest update."""
        markers = [each for track in tracks for each in self._markers(track)]
        markers += map(self._uncertainty, self._survey.objects)
        before, self._sent = self._sent, {(each.ns, each.id): each.header for each in markers}
        gone = [
            self._make("visualization_msgs/Marker", header=header, ns=ns, id=id_, action=_DELETE)
            for (ns, id_), header in before.items()
            if (ns, id_) not in self._sent
        ]
        return self._make("visualization_msgs/MarkerArray", markers=gone + markers)

    def _marker(self, header: Any, identity: int, name: str, shape: int, opacity: float) -> Any:
        blue, green, red = (value / 255 for value in track_colour(identity))
        return self._make(
            "visualization_msgs/Marker",
            header=header,
            ns=name,
            id=identity,
            type=shape,
            color=self._make("std_msgs/ColorRGBA", r=red, g=green, b=blue, a=opacity),
            lifetime=self._make("builtin_interfaces/Duration", sec=_LIFETIME),
        )

    def _markers(self, track: Track) -> list[Any]:
        point, vector = partial(triple, self._make, "Point"), partial(triple, self._make, "Vector3")
        placement, (header, base) = self._survey.placements[track.id], self.shown[track.id]
        opacity = 0.9 if track.state is TrackState.TRACKED else 0.4
        box, text, arrow, trail = markers = [
            self._marker(header, track.id, name, shape, opacity) for name, shape in _SHAPES.items()
        ]
        width, height = _sides(placement)
        line = 0.06 * min(width, height)
        tip: Array
        if place := placement.place:
            tip, path = base + place.velocity, placement.trail
            middle, up = self._survey.middle_of(place), self._survey.up
            box.type, box.scale = _CUBE, vector(np.where(up, height, width))
            box.color.a /= 2  # to show the uncertainty within it
            box.pose.position, text.pose.position = (
                point(middle),
                point(middle + 0.75 * height * up),
            )
        else:
            tip, path = DEPTH * placement.ahead, DEPTH * placement.trail
            box.points = [point(DEPTH * placement.corners[i % 4]) for i in range(5)]
            box.scale.x, text.pose.position = line, point(base - (0, 0.75 * height, 0))
        is_target = self._survey.target and self._survey.target.track.id == track.id
        text.text = f"{track.id} {track.label}".strip() + " *" * bool(track.followed or is_target)
        text.scale.z = 0.5 * min(width, height)
        text.scale.x = _SPACE * text.scale.z
        arrow.points, arrow.scale = [point(base), point(tip)], vector((line, 2.5 * line, 0))
        # RViz refuses a strip of one point.
        trail.points, trail.scale.x = [point(each) for each in (*path, path[-1])], line
        return markers

    def _uncertainty(self, each: Located) -> Any:
        opacity = 0.25 if each.is_predicted else 0.6
        marker = self._marker(self._world, each.track.id, "uncertainty", _SPHERE, opacity)
        variances, axes = np.linalg.eigh(each.covariance[:3, :3])
        turn = Rotation.from_matrix(axes * np.sign(np.linalg.det(axes))).as_quat().tolist()
        diameters = 2 * _REGION * np.sqrt(np.maximum(variances, 1e-6))
        marker.scale = triple(self._make, "Vector3", diameters)
        marker.pose.position = triple(self._make, "Point", each.position)
        fields = dict(zip("xyzw", turn, strict=True))
        marker.pose.orientation = self._make("geometry_msgs/Quaternion", **fields)
        return marker


def _depth(placement: Placement) -> float:
    place = placement.place
    return place.range / float(np.linalg.norm(placement.centre)) if place else DEPTH


def _sides(placement: Placement) -> list[float]:
    """The width and height in metres, where its markers are."""
    sides = _depth(placement) * np.ptp(placement.corners[:, :2], axis=0)
    return [max(float(each), 0.01) for each in sides]


def _reach(placement: Placement) -> float:
    """A click this near is on the box or its label, or looks close to a tiny one."""
    return max(2 * max(_sides(placement)), _CLICK_ANGLE * _depth(placement))
