"""The camera's calibration and pose, from topics, tf or parameters."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo
from std_msgs.msg import Header

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.ros.camera import TOPIC
from tracker_node.ros.messages import nanoseconds, pose_of
from tracker_node.ros.transforms import Transforms
from tracker_node.tracking import Track
from tracker_node.world.camera import Camera
from tracker_node.world.locator import Locator, Placement
from tracker_node.world.poses import Pose, PoseHistory

_GUESSED_VIEW = 60.0  # degrees, for markers without a calibration
_WARNING_PERIOD = 10.0
_POSE_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)


class Placing:
    def __init__(self, node: Node, options: WorldOptions) -> None:
        self._log, self._options = node.get_logger(), options
        self._locator, self._history = Locator(), PoseHistory()
        self.camera: Camera | None = None
        self.world_frame = options.world_frame or "map"
        self._mount = Pose.of_mount(
            (options.camera_x, options.camera_y, options.camera_z),
            (options.camera_roll, options.camera_pitch, options.camera_yaw),
        )
        self._transforms = Transforms(node) if options.pose_source == "tf" else None
        node.create_subscription(
            CameraInfo, _info_topic(node), self._calibrate, qos_profile_sensor_data
        )
        if options.pose_source == "odometry":
            node.create_subscription(
                Odometry, "odometry", lambda m: self._move(m.header, m.pose.pose), _POSE_QOS
            )
        elif options.pose_source == "pose":
            node.create_subscription(
                PoseStamped, "pose", lambda m: self._move(m.header, m.pose), _POSE_QOS
            )

    def place(
        self, header: Header, tracks: list[Track], shape: tuple[int, ...]
    ) -> dict[int, Placement]:
        size, stamp = (shape[1], shape[0]), nanoseconds(header) / 1e9
        pose = self._pose(header, stamp) if self._options.pose_source != "none" else None
        camera = self.camera or Camera.ideal(size, _GUESSED_VIEW)
        return self._locator.locate(tracks, camera, size, pose, self._options.ground_height, stamp)

    def _pose(self, header: Header, stamp: float) -> Pose | None:
        try:
            if not self.camera:
                raise LookupError("no usable camera_info has arrived")
            if self._transforms:
                return self._transforms.pose(self.world_frame, header)
            if self._options.pose_source == "fixed":
                return self._mount
            if body := self._history.at(stamp):
                return body.carrying(self._mount)
            raise LookupError(
                f"no message on `{self._options.pose_source}` is near the image's stamp"
            )
        except LookupError as error:
            self._log.warning(f"No world positions: {error}", throttle_duration_sec=_WARNING_PERIOD)
            return None

    def _calibrate(self, info: CameraInfo) -> None:
        matrix, distortion, model = (
            np.reshape(info.k, (3, 3)),
            np.array(info.d),
            info.distortion_model,
        )
        if self._options.rectified:
            matrix, distortion, model = np.reshape(info.p, (3, 4))[:, :3], np.zeros(0), ""
        matrix, size = matrix.copy(), (info.width, info.height)
        if info.roi.width and info.roi.height:
            matrix[:2, 2] -= np.array([info.roi.x_offset, info.roi.y_offset])
            size = info.roi.width, info.roi.height
        try:
            self.camera = Camera(matrix, size, distortion, model)
        except ValueError as error:
            self.camera = None
            self._log.warning(f"Cannot use camera_info: {error}", once=True)

    def _move(self, header: Header, pose: Any) -> None:
        wanted = self._options.world_frame
        try:
            if wanted and header.frame_id != wanted:
                raise ValueError(
                    f"it is in frame '{header.frame_id}', but world_frame is '{wanted}'"
                )
            self._history.add(nanoseconds(header) / 1e9, pose_of(pose.position, pose.orientation))
            self.world_frame = header.frame_id or self.world_frame
        except ValueError as error:
            self._log.warning(f"Dropped a pose: {error}", throttle_duration_sec=_WARNING_PERIOD)


def _info_topic(node: Node) -> str:
    """Beside the image topic, as image_transport has it, unless it is remapped itself."""
    own = node.resolve_topic_name("camera_info")
    if own != node.resolve_topic_name("camera_info", only_expand=True):
        return "camera_info"
    camera = node.resolve_topic_name(TOPIC).removesuffix("/compressed").rpartition("/")[0]
    return f"{camera}/camera_info"
