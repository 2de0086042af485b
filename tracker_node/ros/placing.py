"""The subscriptions that say how the camera is calibrated, and where it is."""

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.pipeline.bag_topics import info_topic
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.placing import Placing
from tracker_node.ros.camera import TOPIC
from tracker_node.ros.inbox import Inbox
from tracker_node.ros.transforms import Transforms

_POSE_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_POSE_TYPES = {"odometry": Odometry, "pose": PoseStamped}


def subscribed_placing(node: Node, inbox: Inbox, options: WorldOptions, warn: Warn) -> Placing:
    source = options.pose_source
    placing = Placing(options, warn, Transforms(node).pose if source == "tf" else None)
    inbox.subscribe(CameraInfo, _info(node), placing.calibrate, qos_profile_sensor_data)
    if source in _POSE_TYPES:
        inbox.subscribe(_POSE_TYPES[source], source, placing.move, _POSE_QOS)
    return placing


def _info(node: Node) -> str:
    """Beside the image topic, unless it is remapped itself."""
    own = node.resolve_topic_name("camera_info")
    if own != node.resolve_topic_name("camera_info", only_expand=True):
        return "camera_info"
    return info_topic(node.resolve_topic_name(TOPIC))
