"""The markers topic, and RViz's clicks as choices of a track."""

from collections.abc import Callable

import numpy as np
from geometry_msgs.msg import PointStamped
from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from tracker_node.pipeline.markers import MarkerBoard
from tracker_node.ros.messages import make
from tracker_node.tracking import Track
from tracker_node.world.survey import Survey


class Markers:
    def __init__(self, node: Node, follow: Callable[[int], object], camera_frame: str) -> None:
        self._node, self._follow = node, follow
        self._publisher = node.create_publisher(MarkerArray, "markers", 10)
        self._clicks = node.create_subscription(PointStamped, "clicked_point", self._pick, 1)
        self._board = MarkerBoard(make, camera_frame)

    def publish(self, header: Header, tracks: list[Track], survey: Survey) -> None:
        self._board.update(header, survey)
        if self._publisher.get_subscription_count():
            self._publisher.publish(self._board.message(tracks))

    def close(self) -> None:
        self._node.destroy_publisher(self._publisher)
        self._node.destroy_subscription(self._clicks)

    def _pick(self, click: PointStamped) -> None:
        point = np.array([click.point.x, click.point.y, click.point.z])
        try:
            nearest = self._board.track_at(point, click.header.frame_id)
            self._follow(nearest)
            self._node.get_logger().info(f"Following track {nearest}")
        except ValueError as error:
            self._node.get_logger().warning(f"Cannot follow the click: {error}")
