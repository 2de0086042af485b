"""From the messages that go with an image, and from its tracks, to places in the world."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.pipeline.calibration import Calibration
from tracker_node.pipeline.depth_queue import DepthQueue
from tracker_node.pipeline.ground_source import GroundSource
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.pose_source import PoseSource
from tracker_node.tracking import Track, TrackState
from tracker_node.tracking.multi.geometry import Geometry
from tracker_node.world.camera import Camera
from tracker_node.world.locator import Locator, Placement
from tracker_node.world.objects import Located
from tracker_node.world.scene_flow import SceneFlow
from tracker_node.world.sight_line import Aim, Sights
from tracker_node.world.survey import Survey, choose_target
from tracker_node.world.terrain import Level
from tracker_node.world.view import DepthImage, View

_GUESSED_VIEW = 60.0  # degrees, for markers without a calibration
_GRACE = 2.0  # seconds by which the first CameraInfo, pose and depth may follow the first image
_OF_THE_GROUND = "ground_height", "elevation_model", "elevation_datum"
_UNDERGROUND = {
    "tf": "Check the transforms, and that world_frame has z up",
    "fixed": "Check camera_z",
}
_POSE_UNDERGROUND = "Check camera_z, and pose_axes, which is ned for poses with z down"


class Placing:
    """The node and bag replay feed it the same messages, and so get the same places.

    For each image call `look`, then the tracker, and then `place`.
    """

    _view: View

    def __init__(self, options: WorldOptions, warn: Warn) -> None:
        self.options, self._warn = options, warn
        self._calibration, self._poses = (
            Calibration(options.rectified, warn),
            PoseSource(options, warn),
        )
        self._depths, self._ground = DepthQueue(warn), GroundSource(options, self._poses)
        self._up = np.array((0.0, 0.0, 1.0) if self._poses.exists else (0.0, -1.0, 0.0))
        self.trouble = ""  # why positions that were asked for are not given, in words
        self._started = self._latest = math.inf
        self._missing = ""  # why the latest frame has none, while that is yet to be said
        self.reset()

    def reset(self) -> None:
        """Forget the objects."""
        self._locator, self._target = Locator(self._up, self.options.prediction_time), 0
        self._flow, self._sights = SceneFlow(), Sights(self.options.world_yaw)
        self._depth: DepthImage | None = None

    def retune(self, options: WorldOptions) -> None:
        """With new `LIVE_WORLD_OPTIONS`. Objects start again if their places would jump."""
        self._ground.retune(options)
        former, self.options, self._poses.options = self.options, options, options
        if any(getattr(former, each) != getattr(options, each) for each in _OF_THE_GROUND):
            self._locator = Locator(self._up, options.prediction_time)

    def take(self, role: str, message: Any) -> None:
        """`role` is the name of the node's topic. Others' messages are passed over."""
        if role == "camera_info":
            self._calibration.take(message)
        elif role == "depth" and self.options.range_source != "ground":
            self._depths.add(message)
        elif role in ("range", "fix"):
            self._ground.take(role, message)
        else:
            self._poses.take(role, message)

    def look(self, stamp: int, frame_id: str, shape: tuple[int, ...], seconds: float) -> None:
        size = shape[1], shape[0]
        if seconds < self._latest:
            self._started = seconds
            self.reset()
        self._latest, self._missing = seconds, ""
        self._ground.catch_up(stamp, frame_id)
        camera = self._calibration.camera_for(size)
        self._is_calibrated = camera is not None
        self._view = View(camera or _guessed_camera(size), size, seconds)
        if self._poses.exists or self._uses_depth:
            try:
                self._view = self._with_geometry(self._view, stamp, frame_id)
            except LookupError as error:
                self._missing = str(error)
        self._cause = self._missing
        self._frame = self._poses.frame if self._poses.exists else frame_id
        if seconds - self._started >= _GRACE:
            missing = self._missing and f"No world positions: {self._missing}"
            self.trouble = missing or self._ground.trouble
            self.report_missing()
        self._locator.predict(self._view)

    def geometry(self) -> Geometry | None:
        """What the tracker can use of that."""
        view = self._view
        if not (view.pose and self._poses.exists):
            return None
        self._flow.add(view)
        return Geometry(self._flow.former_places, self._locator.expected_boxes(view))

    def place(self, tracks: Sequence[Track]) -> Survey:
        placements, objects = self._locator.locate(tracks, self._view)
        followed = [each.id for each in tracks if each.followed]
        self._target = choose_target(objects, followed, self._target, self.options.target_label)
        target = next((each for each in objects if each.track.id == self._target), None)
        return Survey(
            placements,
            self._is_calibrated,
            self._frame,
            self._view.pose,
            self._up,
            objects,
            target,
            self._aim(tracks, placements, target),
            self._view.anchor is not None,
            self._cause,
        )

    def report_missing(self) -> None:
        """Say why the latest frame has no positions, even if the stream has only just begun."""
        if self._missing:
            self._warn("world", f"No world positions: {self._missing}")
        elif self._ground.trouble:
            self._warn("ground", self._ground.trouble)
        self._missing = ""

    def _aim(
        self, tracks: Sequence[Track], placements: Mapping[int, Placement], target: Located | None
    ) -> Aim | None:
        view = self._view
        state = next((each.state for each in tracks if each.id == self._target), TrackState.LOST)
        if self._is_calibrated and state is not TrackState.LOST:
            ray = placements[self._target].centre
        elif target and view.pose:
            ray = view.pose.inverse().apply(target.position)
        else:
            return None
        pose = view.pose if self._poses.exists else None
        return self._sights.aim(self._target, state is TrackState.TRACKED, ray, pose, view.seconds)

    @property
    def _uses_depth(self) -> bool:
        return self.options.range_source == "depth" or bool(self._depths)

    def _with_geometry(self, view: View, stamp: int, frame_id: str) -> View:
        """Or a `LookupError` that says why nothing can be placed."""
        if not self._is_calibrated:
            raise LookupError(self._calibration.fault)
        pose, anchor = self._poses.at(stamp, frame_id), self._ground.anchor
        view = replace(view, pose=pose, pose_covariance=self._poses.covariance, anchor=anchor)
        if self._uses_depth:
            own, metres = self._depths.nearest(stamp, frame_id, view.size)
            if not (self._depth and self._depth.metres is metres):
                seconds = view.seconds + (own - stamp) / 1e9
                self._depth = DepthImage(metres, seconds, self._poses.at(own, frame_id))
            return replace(view, depth=self._depth)
        terrain = self._ground.terrain(pose)
        if pose.position[2] <= (ground := terrain(pose.position[None, :2]).z[0]):
            name = "ground_height" if isinstance(terrain, Level) else "the ground at"
            remedy = _UNDERGROUND.get(self.options.pose_source, _POSE_UNDERGROUND)
            raise LookupError(
                f"the camera is at z = {pose.position[2]:.2f} in '{self._poses.frame}', "
                f"not above {name} {ground:.4g}. {remedy}"
            )
        return replace(view, terrain=terrain)


@lru_cache(1)
def _guessed_camera(size: tuple[int, int]) -> Camera:
    return Camera.ideal(size, _GUESSED_VIEW)
