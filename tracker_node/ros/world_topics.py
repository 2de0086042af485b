"""The topics that robots act on."""

from rclpy.node import Node
from std_msgs.msg import Header

from tracker_node.pipeline.world_messages import world_topics
from tracker_node.ros.messages import make, message_type
from tracker_node.world.survey import Survey


class WorldTopics:
    def __init__(self, node: Node, target_frame: str) -> None:
        self._node = node
        self._topics = [
            (node.create_publisher(message_type(kind), topic, 10), build)
            for topic, (kind, build) in world_topics(target_frame).items()
        ]

    def publish(self, header: Header, survey: Survey) -> None:
        for publisher, build in self._topics:
            if publisher.get_subscription_count() and (message := build(make, header, survey)):
                publisher.publish(message)

    def close(self) -> None:
        for publisher, _ in self._topics:
            self._node.destroy_publisher(publisher)
