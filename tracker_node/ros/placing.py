"""The subscriptions that say how the camera is calibrated, where it is, and its depth."""

from functools import partial
from importlib.util import find_spec
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, NavSatFix, Range

from tracker_node.configuration.node_options import NodeOptions
from tracker_node.configuration.topics import DEPTH_TRANSPORTS, info_topic
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.placing import Placing
from tracker_node.ros.camera import TOPIC
from tracker_node.ros.image_subscription import ImageSubscription, sources_of
from tracker_node.ros.inbox import Inbox
from tracker_node.ros.messages import message_type
from tracker_node.tracking import SettingsError

_POSE_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
# A whole robot shares /tf, so the camera's few transforms wait among many.
_TF_QOS = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_DEPTHS = 4  # that may wait
_SOURCES = {
    "odometry": ("nav_msgs/Odometry", {"odometry": _POSE_QOS}),
    "pose": ("geometry_msgs/PoseStamped", {"pose": _POSE_QOS}),
    "tf": ("tf2_msgs/TFMessage", {"/tf": _TF_QOS, "/tf_static": _STATIC_QOS}),
}


def subscribed_placing(node: Node, inbox: Inbox, options: WorldOptions, warn: Warn) -> Placing:
    placing, source = Placing(options, warn), options.pose_source
    calibrate = partial(placing.take, "camera_info")
    inbox.subscribe(CameraInfo, _info(node), calibrate, qos_profile_sensor_data)
    if options.target_frame and not find_spec("tf2_msgs"):
        raise SettingsError("target_frame needs tf2_msgs, which is not installed")
    if source != "none":
        for kind, role in (Range, "range"), (NavSatFix, "fix"):
            inbox.subscribe(kind, role, partial(placing.take, role), _POSE_QOS)
    if source in _SOURCES:
        name, topics = _SOURCES[source]
        try:
            kind = message_type(name)
        except ImportError as error:
            raise SettingsError(f"pose_source cannot be '{source}': {error}") from None
        for topic, qos in topics.items():
            inbox.subscribe(kind, topic, partial(placing.take, topic.lstrip("/")), qos)
    return placing


def depth_subscription(
    node: Node, options: NodeOptions, placing: Placing
) -> ImageSubscription | None:
    if placing.options.range_source == "ground":
        return None

    def take(messages: list[Any]) -> None:
        for each in messages:
            placing.take("depth", each)

    sources = sources_of(node.resolve_topic_name("depth"), DEPTH_TRANSPORTS)
    return ImageSubscription(node, sources, options.image_reliability, lambda _: _DEPTHS, take)


def _info(node: Node) -> str:
    """Beside the image topic, unless it is remapped itself."""
    own = node.resolve_topic_name("camera_info")
    if own != node.resolve_topic_name("camera_info", only_expand=True):
        return "camera_info"
    return info_topic(node.resolve_topic_name(TOPIC))
