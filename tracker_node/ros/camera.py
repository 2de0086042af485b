"""The subscription to a camera: it matches the camera's QoS, and explains silence."""

import time
from collections.abc import Callable

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Image

from tracker_node.configuration.node_options import NodeOptions

TOPIC = "image"
RELIABILITIES = {
    "reliable": ReliabilityPolicy.RELIABLE,
    "best_effort": ReliabilityPolicy.BEST_EFFORT,
}
_IMAGE_TYPE = "sensor_msgs/msg/Image"
_CHECK_PERIOD = 0.25


class CameraSubscription:
    """A reliable subscriber hears no best-effort camera, and a best-effort one loses large frames.

    So in `auto` it is reliable except while a best-effort publisher is on the topic.
    """

    def __init__(self, node: Node, options: NodeOptions, on_image: Callable[[Image], None]) -> None:
        self._node, self._options, self._on_image = node, options, on_image
        self._quiet_since = self._reported = time.monotonic()
        self._subscribe(RELIABILITIES.get(options.image_reliability, ReliabilityPolicy.RELIABLE))
        # A steady clock, because simulated time stops when the bag does.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(_CHECK_PERIOD, self._check, clock=steady)

    def close(self) -> None:
        self._node.destroy_timer(self._timer)
        self._node.destroy_subscription(self._subscription)

    def _subscribe(self, reliability: ReliabilityPolicy) -> None:
        # With a queue of one, a new frame replaces the waiting one and delay cannot build up.
        qos = QoSProfile(depth=1, reliability=reliability)
        self._reliability = reliability
        self._subscription = self._node.create_subscription(Image, TOPIC, self._receive, qos)

    def _receive(self, message: Image) -> None:
        self._on_image(message)
        self._quiet_since = self._reported = time.monotonic()

    def _check(self) -> None:
        publishers = self._node.get_publishers_info_by_topic(self._subscription.topic_name)
        offered = {each.qos_profile.reliability for each in publishers}
        lossy = ReliabilityPolicy.BEST_EFFORT in offered
        wanted = ReliabilityPolicy.BEST_EFFORT if lossy else ReliabilityPolicy.RELIABLE
        if offered and wanted != self._reliability and self._options.image_reliability == "auto":
            self._node.destroy_subscription(self._subscription)
            self._subscribe(wanted)
            self._node.get_logger().info(f"Matched the camera's QoS: {wanted.name.lower()}")
        now = time.monotonic()
        # Each report waits as long again as the silence has lasted.
        if now - self._reported > max(
            self._options.silence_time, self._reported - self._quiet_since
        ):
            self._reported = now
            self._node.get_logger().warning(
                f"No image on {self._subscription.topic_name} for {now - self._quiet_since:.0f} s: "
                + self._likely_cause({each.topic_type for each in publishers}, lossy)
            )

    def _likely_cause(self, types: set[str], lossy: bool) -> str:
        if not types:
            others = [
                name
                for name, kinds in self._node.get_topic_names_and_types()
                if _IMAGE_TYPE in kinds
                and "/debug/" not in name
                and self._node.count_publishers(name)
            ]
            seen = f" Images are published on {', '.join(sorted(others))}." if others else ""
            return (
                f"nothing publishes it. Start the camera or remap `{TOPIC}`, and check that both "
                f"have the same ROS_DOMAIN_ID.{seen}"
            )
        if _IMAGE_TYPE not in types:
            return f"it carries {', '.join(sorted(types))}, not {_IMAGE_TYPE}."
        if lossy and self._reliability == ReliabilityPolicy.RELIABLE:
            return "the camera's QoS is best effort. Set image_reliability to auto."
        return (
            "it has a publisher, so the camera or bag has paused, or DDS loses the large frames "
            "(see config/fastdds.xml)."
        )
