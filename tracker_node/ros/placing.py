"""The subscriptions that say how the camera is calibrated, and where it is."""

from functools import partial

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo

from tracker_node.configuration.topics import info_topic
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.placing import Placing
from tracker_node.ros.camera import TOPIC
from tracker_node.ros.inbox import Inbox
from tracker_node.ros.messages import message_type
from tracker_node.tracking import SettingsError

_POSE_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
# A whole robot shares /tf, so the camera's few transforms wait among many.
_TF_QOS = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_SOURCES = {
    "odometry": ("nav_msgs/Odometry", {"odometry": _POSE_QOS}),
    "pose": ("geometry_msgs/PoseStamped", {"pose": _POSE_QOS}),
    "tf": ("tf2_msgs/TFMessage", {"/tf": _TF_QOS, "/tf_static": _STATIC_QOS}),
}


def subscribed_placing(node: Node, inbox: Inbox, options: WorldOptions, warn: Warn) -> Placing:
    placing, source = Placing(options, warn), options.pose_source
    calibrate = partial(placing.take, "camera_info")
    inbox.subscribe(CameraInfo, _info(node), calibrate, qos_profile_sensor_data)
    if source in _SOURCES:
        name, topics = _SOURCES[source]
        try:
            kind = message_type(name)
        except ImportError as error:
            raise SettingsError(f"pose_source cannot be '{source}': {error}") from None
        for topic, qos in topics.items():
            inbox.subscribe(kind, topic, partial(placing.take, topic.lstrip("/")), qos)
    return placing


def _info(node: Node) -> str:
    """Beside the image topic, unless it is remapped itself."""
    own = node.resolve_topic_name("camera_info")
    if own != node.resolve_topic_name("camera_info", only_expand=True):
        return "camera_info"
    return info_topic(node.resolve_topic_name(TOPIC))
