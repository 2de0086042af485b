"""The player's topics beside the image: what a bag recorded with its camera."""

from collections.abc import Iterable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from tracker_node.media.clip import Recorded
from tracker_node.pipeline import detections, messages
from tracker_node.pipeline.bag_topics import KINDS
from tracker_node.ros.messages import converted, make, message_type

_TRANSFORMS = "tf2_msgs/TFMessage"
_QUEUE = 100


class Companions:
    def __init__(self, node: Node, roles: Iterable[str]) -> None:
        self._publishers: dict[str, tuple[str, Any]] = {}
        for role in roles:
            kind = KINDS.get(role, _TRANSFORMS).replace("/msg/", "/")
            qos = QoSProfile(depth=_QUEUE)
            if role == "tf_static":
                qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
            try:
                topic = role if role in KINDS else f"/{role}"
                self._publishers[role] = kind, node.create_publisher(message_type(kind), topic, qos)
            except ImportError as error:
                node.get_logger().warning(f"The bag's {role} cannot be published: {error}")

    def publish(self, recorded: Recorded) -> None:
        for role, source in recorded.companions:
            if role in self._publishers:
                kind, publisher = self._publishers[role]
                publisher.publish(
                    (_detections if role == "detections" else converted)(kind, source)
                )


def _detections(kind: str, source: Any) -> Any:
    """Field by field, because their nesting differs between versions."""
    header = converted("std_msgs/Header", source.header)
    found = [messages.detection(make, header, *detections.read(each)) for each in source.detections]
    return make(kind, header=header, detections=found)
