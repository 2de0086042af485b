"""The player's topics beside the image: what a bag recorded with its camera."""

from collections.abc import Iterable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from tracker_node.configuration.topics import IMAGE
from tracker_node.media.clip import InputError, Recorded
from tracker_node.media.encodings import decode_still
from tracker_node.pipeline import detections, messages
from tracker_node.pipeline.bag_topics import KINDS
from tracker_node.ros.messages import converted, make, message_type
from tracker_node.ros.throttling import Warnings

_TRANSFORMS = "tf2_msgs/TFMessage"
_KINDS = KINDS | {"depth": IMAGE}
_QUEUE, _DEPTH_QUEUE = 100, 5


class Companions:
    def __init__(self, node: Node, roles: Iterable[str]) -> None:
        self._warn = Warnings(node).warn
        self._publishers: dict[str, tuple[str, Any]] = {}
        for role in roles:
            kind = _KINDS.get(role, _TRANSFORMS).replace("/msg/", "/")
            qos = QoSProfile(depth=_DEPTH_QUEUE if role == "depth" else _QUEUE)
            if role == "tf_static":
                qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
            try:
                topic = role if role in _KINDS else f"/{role}"
                self._publishers[role] = kind, node.create_publisher(message_type(kind), topic, qos)
            except ImportError as error:
                node.get_logger().warning(f"The bag's {role} cannot be published: {error}")

    def publish(self, recorded: Recorded) -> None:
        for role, source in recorded.companions:
            if role in self._publishers:
                kind, publisher = self._publishers[role]
                convert = {"detections": _detections, "depth": _depth}.get(role, converted)
                try:
                    publisher.publish(convert(kind, source))
                except InputError as error:
                    self._warn(role, f"Dropped a message of the bag's {role}: {error}")


def _depth(_: str, source: Any) -> Any:
    """Raw, however it was recorded."""
    return messages.image(
        make, converted("std_msgs/Header", source.header), decode_still(source)[1]
    )


def _detections(kind: str, source: Any) -> Any:
    """Field by field, because their nesting differs between versions."""
    header = converted("std_msgs/Header", source.header)
    found = [messages.detection(make, header, *detections.read(each)) for each in source.detections]
    return make(kind, header=header, detections=found)
