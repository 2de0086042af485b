"""The debug image topics."""

from rclpy.node import Node
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from tracker_node.kernels import Array
from tracker_node.media.drawing import Overlay, foreground_image, subband_mosaic
from tracker_node.ros.messages import image_message, nanoseconds
from tracker_node.tracking import Track
from tracker_node.tracking.inspection import Inspection

OVERLAY_TOPIC = "debug/overlay"


class DebugImages:
    """Draws a picture only while its topic has a subscriber."""

    def __init__(self, node: Node) -> None:
        self._node, self._overlay = node, Overlay()
        topics = OVERLAY_TOPIC, "debug/subbands", "debug/foreground"
        self._publishers = [node.create_publisher(Image, topic, 1) for topic in topics]

    def publish(
        self, header: Header, image: Array, tracks: list[Track], inspection: Inspection | None
    ) -> None:
        pictures = [
            lambda: self._overlay.draw(image, nanoseconds(header) / 1e9, tracks, inspection)
        ]
        if inspection:
            pictures += [
                lambda: subband_mosaic(inspection),
                lambda: foreground_image(inspection, image.shape),
            ]
        for publisher, draw in zip(self._publishers, pictures, strict=False):
            if publisher.get_subscription_count():
                publisher.publish(image_message(header, draw()))

    def close(self) -> None:
        for publisher in self._publishers:
            self._node.destroy_publisher(publisher)
