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
_STEEPLY_DOWN = -0.6  # the rise of the line of sight under which an image may be turned any way
_ANGLES = {"camera_roll", "camera_pitch", "camera_yaw"}
_WITHOUT_A_POSE = {"rectified"}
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
        self._calibration: Camera | None = None  # which may not be for these images
        self._described_size = 0, 0  # of the images, by camera_info
        self._uncalibrated = "no usable camera_info has arrived"  # why there is no `camera`
        self.trouble = ""  # why positions that were asked for are not given, in words
        self._started = self._latest = math.inf
        self._missing = ""  # why the latest frame has no pose, while that is yet to be said
        if options.pose_source == "none" and (unused := _changed(options) - _WITHOUT_A_POSE):
            names = ", ".join(sorted(unused))
            warn("world", f"No world positions: pose_source is none, so {names} is not used")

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
                pose = self._plausible(self._pose(stamp, frame_id), frame_id)
            except LookupError as error:
                self._missing = str(error)
        if seconds - self._started >= _GRACE:
            self.trouble = self._missing and f"No world positions: {self._missing}"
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
        size, roi = (info.width, info.height), info.roi
        window = (roi.x_offset, roi.y_offset, roi.width, roi.height)
        window = window if roi.width and roi.height else (0, 0, *size)
        self._described_size = (
            window[2] // (info.binning_x or 1),
            window[3] // (info.binning_y or 1),
        )
        try:
            self._calibration = Camera(matrix.copy(), size, distortion, model, window)
        except ValueError as error:
            self._calibration = None
            self._refuse_calibration(str(error))

    def _refuse_calibration(self, cause: str) -> None:
        self.camera, self._uncalibrated = None, f"camera_info cannot be used: {cause}"
        self._warn("camera_info", f"Cannot use camera_info: {cause}")

    def _move(self, message: Any) -> None:
        """Take an Odometry or a PoseStamped."""
        header, pose = message.header, getattr(message.pose, "pose", message.pose)
        wanted, axes = self._options.world_frame, self._options.pose_axes
        try:
            body = pose_of(pose.position, pose.orientation)
            child = getattr(message, "child_frame_id", "")
            if "optical" in child and not _changed(self._options) & _ANGLES:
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
                self.world_frame = header.frame_id or self.world_frame
            self._history.add(nanoseconds(header) / 1e9, body)
        except ValueError as error:
            self._warn("pose", f"Dropped a pose: {error}")

    def _pose(self, stamp: int, frame_id: str) -> Pose:
        """Or a `LookupError` that says why there is none."""
        source = self._options.pose_source
        if not self.camera:
            raise LookupError(self._uncalibrated)
        if source == "tf":
            return self._transforms.pose(self.world_frame, frame_id, stamp)
        if source == "fixed":
            return self._mount
        if body := self._history.at(stamp / 1e9):
            return body.carrying(self._mount)
        raise LookupError(f"no message on `{source}` is near the image's stamp")

    def _check_aspect(self, size: tuple[int, int]) -> None:
        width, height = self._described_size
        self.camera = self._calibration
        if self.camera and not math.isclose(
            width * size[1], height * size[0], rel_tol=_ASPECT_TOLERANCE
        ):
            self._refuse_calibration(
                f"camera_info is for {width}x{height}, and the images are {size[0]}x{size[1]}, so "
                "they are stretched or cropped. Publish one for the images as they are"
            )

    def _plausible(self, pose: Pose, frame_id: str) -> Pose:
        """Or a `LookupError` that says why no position can come of it."""
        height, ground = pose.position[2], self._options.ground_height
        if height <= ground:
            remedy = _UNDERGROUND.get(self._options.pose_source, _POSE_UNDERGROUND)
            raise LookupError(
                f"the camera is at z = {height:.2f} in '{self.world_frame}', "
                f"not above ground_height {ground:g}. {remedy}"
            )
        if self._options.pose_source == "tf" and "optical" not in frame_id and _seems_a_link(pose):
            raise LookupError(
                f"'{frame_id}' lies on its side or looks up, so it seems to have x forward, and to "
                "be no optical frame. Stamp the images with one that has z forward and y down; "
                "a frame with `optical` in its name is always taken so"
            )
        return pose


def _seems_a_link(pose: Pose) -> bool:
    """A link's y points left and so stays level, where an optical frame's points down."""
    x_rise, y_rise, z_rise = pose.rotation.inv().apply([0, 0, 1])
    return bool(z_rise > _STEEPLY_DOWN and abs(y_rise) < max(abs(x_rise), z_rise))


def _changed(options: WorldOptions) -> set[str]:
    return set(options.model_dump(exclude_defaults=True))
