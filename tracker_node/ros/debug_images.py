"""The debug image topics."""

from rclpy.node import Node
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from tracker_node.kernels import Array
from tracker_node.media.drawing import Overlay
from tracker_node.pipeline.pictures import DEBUG_TOPICS, debug_pictures
from tracker_node.ros.messages import image_message
from tracker_node.tracking import Track
from tracker_node.tracking.inspection import Inspection


class DebugImages:
    """Draws a picture only while its topic has a subscriber."""

    def __init__(self, node: Node) -> None:
        self._node, self._overlay = node, Overlay()
        self._publishers = {topic: node.create_publisher(Image, topic, 1) for topic in DEBUG_TOPICS}

    def publish(
        self,
        header: Header,
        image: Array,
        seconds: float,
        tracks: list[Track],
        inspection: Inspection | None,
    ) -> None:
        for topic, draw in debug_pictures(
            self._overlay, image, seconds, tracks, inspection
        ).items():
            if self._publishers[topic].get_subscription_count():
                self._publishers[topic].publish(image_message(header, draw()))

    def close(self) -> None:
        for publisher in self._publishers.values():
            self._node.destroy_publisher(publisher)
