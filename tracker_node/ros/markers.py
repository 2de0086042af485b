"""Tracks as RViz markers, and RViz's clicks as choices of a track."""

from collections.abc import Callable

import numpy as np
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PointStamped, Vector3
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from tracker_node.kernels import Array
from tracker_node.media.drawing import track_colour
from tracker_node.ros.messages import point
from tracker_node.tracking import Track, TrackState
from tracker_node.world.locator import Placement

DEPTH = 3.0  # metres in front of the camera, for what is not on the ground
NAMESPACES = "box", "id", "velocity", "trail"
_LIFETIME = Duration(sec=2)  # so that a node that dies leaves nothing behind


class Markers:
    def __init__(self, node: Node, follow: Callable[[int], object]) -> None:
        self._node, self._follow = node, follow
        self._publisher = node.create_publisher(MarkerArray, "markers", 10)
        self._clicks = node.create_subscription(PointStamped, "clicked_point", self._pick, 1)
        self._shown: dict[int, tuple[Header, Array]] = {}

    def publish(
        self,
        header: Header,
        world_frame: str,
        tracks: list[Track],
        placements: dict[int, Placement],
    ) -> None:
        world, before = Header(stamp=header.stamp, frame_id=world_frame), self._shown
        self._shown = {
            identity: (world, each.ground.position)
            if each.ground
            else (header, DEPTH * each.centre)
            for identity, each in placements.items()
        }
        if not self._publisher.get_subscription_count():
            return
        markers = [
            Marker(header=before[identity][0], ns=name, id=identity, action=Marker.DELETE)
            for identity in before.keys() - self._shown.keys()
            for name in NAMESPACES
        ]
        for track in tracks:
            markers += _markers(self._shown[track.id][0], track, placements[track.id])
        self._publisher.publish(MarkerArray(markers=markers))

    def close(self) -> None:
        self._node.destroy_publisher(self._publisher)
        self._node.destroy_subscription(self._clicks)

    def _pick(self, click: PointStamped) -> None:
        where, frame = (
            np.array([click.point.x, click.point.y, click.point.z]),
            click.header.frame_id,
        )
        distances = {
            identity: np.linalg.norm(place - where)
            for identity, (header, place) in self._shown.items()
            if header.frame_id == frame
        }
        try:
            if not distances:
                raise ValueError(
                    f"no track is shown in frame '{frame}'; make theirs RViz's fixed frame"
                )
            nearest = min(distances, key=lambda identity: float(distances[identity]))
            self._follow(nearest)
            self._node.get_logger().info(f"Following track {nearest}")
        except ValueError as error:
            self._node.get_logger().warning(f"Cannot follow the click: {error}")


def _markers(header: Header, track: Track, placement: Placement) -> list[Marker]:
    blue, green, red = (value / 255 for value in track_colour(track.id))
    colour = ColorRGBA(r=red, g=green, b=blue, a=0.9 if track.state is TrackState.TRACKED else 0.4)
    box, text, arrow, trail = markers = [
        Marker(header=header, ns=name, id=track.id, type=kind, color=colour, lifetime=_LIFETIME)
        for name, kind in zip(
            NAMESPACES,
            (Marker.LINE_STRIP, Marker.TEXT_VIEW_FACING, Marker.ARROW, Marker.LINE_STRIP),
            strict=True,
        )
    ]
    ground = placement.ground
    depth = ground.range / float(np.linalg.norm(placement.centre)) if ground else DEPTH
    width, height = (
        max(depth * side, 0.01) for side in np.ptp(placement.corners[:, :2], axis=0).tolist()
    )
    line = 0.06 * min(width, height)
    if ground:
        base, tip, path, up = (
            ground.position,
            ground.position + ground.velocity,
            placement.trail,
            np.array([0, 0, height]),
        )
        box.type, box.scale = Marker.CUBE, Vector3(x=width, y=width, z=height)
        box.pose.position, text.pose.position = point(base + up / 2), point(base + 1.25 * up)
    else:
        base, tip, path = DEPTH * placement.centre, DEPTH * placement.ahead, DEPTH * placement.trail
        box.points, box.scale.x = [point(DEPTH * placement.corners[i % 4]) for i in range(5)], line
        text.pose.position = point(base - (0, 0.75 * height, 0))
    text.text = f"{track.id} {track.label}".strip() + " *" * track.followed
    text.scale.z = 0.5 * min(width, height)
    arrow.points, arrow.scale = [point(base), point(tip)], Vector3(x=line, y=2.5 * line)
    # RViz refuses a strip of one point.
    trail.points, trail.scale.x = [point(each) for each in (*path, path[-1])], line
    return markers
