"""The camera's calibration and pose, from messages or parameters."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.tracking import Track
from tracker_node.world.camera import Camera
from tracker_node.world.locator import Locator, Placement
from tracker_node.world.poses import Pose, PoseHistory

# The pose of a frame in the world's frame at a stamp, or a LookupError that says why there is none.
Lookup = Callable[[str, str, int], Pose]

_GUESSED_VIEW = 60.0  # degrees, for markers without a calibration


class Placing:
    def __init__(self, options: WorldOptions, warn: Warn, lookup: Lookup | None = None) -> None:
        self._options, self._warn, self._lookup = options, warn, lookup
        self._locator, self._history = Locator(), PoseHistory()
        self.camera: Camera | None = None
        self.world_frame = options.world_frame or "map"
        self._mount = Pose.of_mount(
            (options.camera_x, options.camera_y, options.camera_z),
            (options.camera_roll, options.camera_pitch, options.camera_yaw),
        )

    def place(
        self,
        stamp: int,
        frame_id: str,
        tracks: Sequence[Track],
        shape: tuple[int, ...],
        seconds: float,
    ) -> dict[int, Placement]:
        """Without a `camera` these are guesses, good for markers alone."""
        size = shape[1], shape[0]
        pose = self._pose(stamp, frame_id) if self._options.pose_source != "none" else None
        camera = self.camera or Camera.ideal(size, _GUESSED_VIEW)
        return self._locator.locate(
            tracks, camera, size, pose, self._options.ground_height, seconds
        )

    def calibrate(self, info: Any) -> None:
        # ROS 1 spells these in capitals.
        k, d, p = (getattr(info, name if hasattr(info, name) else name.upper()) for name in "kdp")
        matrix, distortion, model = np.reshape(k, (3, 3)), np.array(d), info.distortion_model
        if self._options.rectified:
            matrix, distortion, model = np.reshape(p, (3, 4))[:, :3], np.zeros(0), ""
        matrix, size = matrix.copy(), (info.width, info.height)
        if info.roi.width and info.roi.height:
            matrix[:2, 2] -= np.array([info.roi.x_offset, info.roi.y_offset])
            size = info.roi.width, info.roi.height
        try:
            self.camera = Camera(matrix, size, distortion, model)
        except ValueError as error:
            self.camera = None
            self._warn("camera_info", f"Cannot use camera_info: {error}")

    def move(self, message: Any) -> None:
        """Take an Odometry or a PoseStamped."""
        header, pose = message.header, getattr(message.pose, "pose", message.pose)
        wanted = self._options.world_frame
        try:
            if wanted and header.frame_id != wanted:
                raise ValueError(
                    f"it is in frame '{header.frame_id}', but world_frame is '{wanted}'"
                )
            self._history.add(nanoseconds(header) / 1e9, pose_of(pose.position, pose.orientation))
            self.world_frame = header.frame_id or self.world_frame
        except ValueError as error:
            self._warn("pose", f"Dropped a pose: {error}")

    def _pose(self, stamp: int, frame_id: str) -> Pose | None:
        source = self._options.pose_source
        try:
            if not self.camera:
                raise LookupError("no usable camera_info has arrived")
            if source == "tf" and self._lookup:
                return self._lookup(self.world_frame, frame_id, stamp)
            if source == "fixed":
                return self._mount
            if body := self._history.at(stamp / 1e9):
                return body.carrying(self._mount)
            raise LookupError(f"no message on `{source}` is near the image's stamp")
        except LookupError as error:
            self._warn("world", f"No world positions: {error}")
            return None


def pose_of(position: Any, rotation: Any) -> Pose:
    """From a Point or Vector3, and a Quaternion."""
    return Pose.of(
        (position.x, position.y, position.z), (rotation.x, rotation.y, rotation.z, rotation.w)
    )
