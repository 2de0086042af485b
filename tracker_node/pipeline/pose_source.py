"""The camera's pose, from messages or parameters."""

from typing import Any

import numpy as np

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.kernels import Array
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.pipeline.transform_tree import TransformTree, pose_of
from tracker_node.world.poses import ORIGIN, Pose, PoseHistory

_STEEPLY_DOWN = -0.6  # the rise of the line of sight under which an image may be turned any way
_ANGLES = {"camera_roll", "camera_pitch", "camera_yaw"}
_WITHOUT_A_POSE = {"rectified", "range_source", "prediction_time", "target_label", "target_frame"}
_NOT_ESTIMATED = np.repeat([1e4, 1.0], 3)  # variances from which a message means that
_NED_ORDER = [1, 0, 2, 4, 3, 5]


class PoseSource:
    """With `pose_source: none` the camera's own frame is the world."""

    def __init__(self, options: WorldOptions, warn: Warn) -> None:
        self.options, self._warn = options, warn
        self._history, self._transforms = PoseHistory(), TransformTree()
        self._changed = set(options.model_dump(exclude_defaults=True))
        self._mount = Pose.of_mount(
            (options.camera_x, options.camera_y, options.camera_z),
            (options.camera_roll, options.camera_pitch, options.camera_yaw),
        )
        self.exists, self.frame = options.pose_source != "none", options.world_frame or "map"
        deviations = options.pose_deviation, options.pose_angle_deviation
        self._least_variances = self.exists * np.repeat(deviations, 3) ** 2
        self.covariance = np.diag(self._least_variances)  # of the latest pose
        if not self.exists and (unused := self._changed - _WITHOUT_A_POSE):
            names = ", ".join(sorted(unused))
            warn("world", f"No world positions: pose_source is none, so {names} is not used")

    def take(self, role: str, message: Any) -> None:
        if role in ("odometry", "pose"):
            self._move(message)
        elif role in ("tf", "tf_static"):
            self._transforms.add(message, static=role == "tf_static")

    def at(self, stamp: int, frame_id: str) -> Pose:
        """At an image's stamp, or a `LookupError` that says why there is none."""
        source = self.options.pose_source
        stamp += round(1e9 * self.options.camera_time_offset)
        if source in ("none", "fixed"):
            return self._mount if self.exists else ORIGIN
        if source == "tf":
            pose = self._transforms.pose(self.frame, frame_id, stamp)
            if "optical" not in frame_id and _seems_a_link(pose):
                raise LookupError(
                    f"'{frame_id}' lies on its side or looks up, so it seems to have x forward, "
                    "and to be no optical frame. Stamp the images with one that has z forward and "
                    "y down; a frame with `optical` in its name is always taken so"
                )
            return pose
        if body := self._history.at(stamp / 1e9):
            return body.carrying(self._mount)
        raise LookupError(f"no message on `{source}` is near the image's stamp")

    def vehicle(self, stamp: int, frame_id: str) -> Pose:
        """The body's pose, or else the camera's."""
        if self.options.pose_source == "tf":
            return self._transforms.pose(self.frame, frame_id, stamp)
        if (
            pose := self._mount
            if self.options.pose_source == "fixed"
            else self._history.at(stamp / 1e9)
        ):
            return pose
        raise LookupError("no pose is near its stamp")

    def beam(self, stamp: int, frame_id: str) -> tuple[Array, Array]:
        """A rangefinder's place and direction: along its frame's x, or else down from the body."""
        pose, source = self.vehicle(stamp, frame_id), self.options.pose_source
        directions = {"tf": pose.matrix[:3, 0], "fixed": np.array([0, 0, -1.0])}
        return pose.position, directions.get(source, -pose.matrix[:3, 2])

    def _move(self, message: Any) -> None:
        """Take an Odometry or a PoseStamped."""
        header, pose = message.header, getattr(message.pose, "pose", message.pose)
        wanted, axes = self.options.world_frame, self.options.pose_axes
        try:
            body = pose_of(pose.position, pose.orientation)
            child = getattr(message, "child_frame_id", "")
            if "optical" in child and not self._changed & _ANGLES:
                raise ValueError(
                    f"it is of the optical frame '{child}', and must be of a body with x forward. "
                    "Give the camera's angles in that frame, or use tf"
                )
            if axes != "enu":  # the results are then in another frame than the message's
                body = body.with_z_up(axes)
            elif wanted and header.frame_id != wanted:
                raise ValueError(
                    f"it is in frame '{header.frame_id}', but world_frame is '{wanted}'"
                )
            else:
                self.frame = header.frame_id or self.frame
            self._history.add(nanoseconds(header) / 1e9, body)
        except ValueError as error:
            self._warn("pose", f"Dropped a pose: {error}")
            return
        stated = np.asarray(getattr(message.pose, "covariance", np.zeros(36)))[::7]
        stated = np.where(stated < _NOT_ESTIMATED, stated, 0)
        stated = stated[_NED_ORDER] if axes == "ned" else stated
        self.covariance = np.diag(np.maximum(stated, self._least_variances))


def _seems_a_link(pose: Pose) -> bool:
    """A link's y points left and so stays level, where an optical frame's points down."""
    x_rise, y_rise, z_rise = pose.matrix[2, :3]
    return bool(z_rise > _STEEPLY_DOWN and abs(y_rise) < max(abs(x_rise), z_rise))
