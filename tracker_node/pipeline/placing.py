"""The camera's calibration and pose, from messages or parameters."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.pipeline.transform_tree import TransformTree, pose_of
from tracker_node.tracking import Track
from tracker_node.world.camera import Camera
from tracker_node.world.locator import Locator, Placement
from tracker_node.world.poses import Pose, PoseHistory

_GUESSED_VIEW = 60.0  # degrees, for markers without a calibration
_GRACE = 2.0  # seconds by which the first CameraInfo and pose may follow the first image
_ASPECT_TOLERANCE = 0.02
_UNDERGROUND = {
    "tf": "Check the transforms, and that world_frame has z up",
    "fixed": "Check camera_z",
}
_POSE_UNDERGROUND = "Check camera_z, and pose_axes, which is ned for poses with z down"


class Placing:
    """The node and bag replay feed it the same messages, and so get the same places."""

    def __init__(self, options: WorldOptions, warn: Warn) -> None:
        self._options, self._warn = options, warn
        self._locator, self._history, self._transforms = Locator(), PoseHistory(), TransformTree()
        self.camera: Camera | None = None
        self.world_frame = options.world_frame or "map"
        self._mount = Pose.of_mount(
            (options.camera_x, options.camera_y, options.camera_z),
            (options.camera_roll, options.camera_pitch, options.camera_yaw),
        )
        self._described_size = 0, 0  # of the images, by camera_info
        self._started = self._latest = math.inf
        self._missing = ""  # why the latest frame has no pose, while that is yet to be said

    def take(self, role: str, message: Any) -> None:
        """`role` is the name of the node's topic. Others' messages are passed over."""
        if role == "camera_info":
            self._calibrate(message)
        elif role in ("odometry", "pose"):
            self._move(message)
        elif role in ("tf", "tf_static"):
            self._transforms.add(message, static=role == "tf_static")

    def place(
        self,
        stamp: int,
        frame_id: str,
        tracks: Sequence[Track],
        shape: tuple[int, ...],
        seconds: float,
    ) -> dict[int, Placement]:
        """Without a `camera` these are guesses, good for markers alone."""
        size, pose = (shape[1], shape[0]), None
        self._started = seconds if seconds < self._latest else self._started
        self._latest, self._missing = seconds, ""
        self._check_aspect(size)
        if self._options.pose_source != "none":
            try:
                pose = self._pose(stamp, frame_id)
                self._check_height(pose)
            except LookupError as error:
                self._missing = str(error)
        if seconds - self._started >= _GRACE:
            self.report_missing()
        camera = self.camera or Camera.ideal(size, _GUESSED_VIEW)
        return self._locator.locate(
            tracks, camera, size, pose, self._options.ground_height, seconds
        )

    def report_missing(self) -> None:
        """Say why the latest frame has no pose, even if the stream has only just begun."""
        if self._missing:
            self._warn("world", f"No world positions: {self._missing}")
        self._missing = ""

    def _calibrate(self, info: Any) -> None:
        # ROS 1 spells these in capitals.
        k, d, p = (getattr(info, name if hasattr(info, name) else name.upper()) for name in "kdp")
        matrix, distortion, model = np.reshape(k, (3, 3)), np.array(d), info.distortion_model
        if self._options.rectified:
            matrix, distortion, model = np.reshape(p, (3, 4))[:, :3], np.zeros(0), ""
        matrix, size = matrix.copy(), (info.width, info.height)
        if info.roi.width and info.roi.height:
            matrix[:2, 2] -= np.array([info.roi.x_offset, info.roi.y_offset])
            size = info.roi.width, info.roi.height
        self._described_size = size[0] // (info.binning_x or 1), size[1] // (info.binning_y or 1)
        try:
            self.camera = Camera(matrix, size, distortion, model)
        except ValueError as error:
            self.camera = None
            self._warn("camera_info", f"Cannot use camera_info: {error}")

    def _move(self, message: Any) -> None:
        """Take an Odometry or a PoseStamped."""
        header, pose = message.header, getattr(message.pose, "pose", message.pose)
        wanted, axes = self._options.world_frame, self._options.pose_axes
        try:
            body = pose_of(pose.position, pose.orientation)
            if axes != "enu":  # the results are then in another frame than the message's
                body = body.with_z_up(axes)
            elif wanted and header.frame_id != wanted:
                raise ValueError(
                    f"it is in frame '{header.frame_id}', but world_frame is '{wanted}'"
                )
            else:
                self.world_frame = header.frame_id or self.world_frame
            self._history.add(nanoseconds(header) / 1e9, body)
        except ValueError as error:
            self._warn("pose", f"Dropped a pose: {error}")

    def _pose(self, stamp: int, frame_id: str) -> Pose:
        """Or a `LookupError` that says why there is none."""
        source = self._options.pose_source
        if not self.camera:
            raise LookupError("no usable camera_info has arrived")
        if source == "tf":
            return self._transforms.pose(self.world_frame, frame_id, stamp)
        if source == "fixed":
            return self._mount
        if body := self._history.at(stamp / 1e9):
            return body.carrying(self._mount)
        raise LookupError(f"no message on `{source}` is near the image's stamp")

    def _check_aspect(self, size: tuple[int, int]) -> None:
        width, height = self._described_size
        if self.camera and not math.isclose(
            width * size[1], height * size[0], rel_tol=_ASPECT_TOLERANCE
        ):
            self._warn(
                "aspect",
                f"camera_info is for {width}x{height}, and the images are {size[0]}x{size[1]}. "
                "They are taken as stretched; if they are cropped, positions will be wrong",
            )

    def _check_height(self, pose: Pose) -> None:
        height, ground = pose.position[2], self._options.ground_height
        if height <= ground:
            remedy = _UNDERGROUND.get(self._options.pose_source, _POSE_UNDERGROUND)
            self._warn(
                "underground",
                f"No world positions: the camera is at z = {height:.2f} in '{self.world_frame}', "
                f"not above ground_height {ground:g}. {remedy}",
            )
