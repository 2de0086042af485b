"""Where the ground is, and where on the Earth: from settings, ranges and the vehicle's fixes."""

import math
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.pipeline.pose_source import PoseSource
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.tracking import SettingsError
from tracker_node.world.earth import Anchor, geodesics
from tracker_node.world.elevation import ElevationModel
from tracker_node.world.poses import Pose
from tracker_node.world.terrain import Level, Soundings, Terrain

_WAITING = 100  # messages, for the poses of their time
_FLYING = 2.0  # metres; under a lower camera the ground is known
_ASSUMED = 0.2, 0.5  # the shares of a camera's height between which it is otherwise off
_RELIEF = 0.06  # and within those, the share of the way from the world's origin
_SILENCE = 3.0  # seconds
_BASELINE = 30.0  # metres of travel over which the world's yaw is checked, at least
_MOST_YAW_ERROR = 0.2


class GroundSource:
    """`trouble` says what it lacks, though it may still answer."""

    def __init__(self, options: WorldOptions, poses: PoseSource) -> None:
        self._poses, self._path = poses, ""
        self._model: ElevationModel | None = None
        self._waiting = {role: deque[Any](maxlen=_WAITING) for role in ("range", "fix")}
        self._heard: dict[str, int] = {}  # the stamp of each role's latest usable message
        self._causes: dict[str, str] = {}  # why its latest was not
        self._stated: Anchor | None = None
        self._measured: Anchor | None = None
        self._checked: Anchor | None = None  # against which the yaw is next checked
        self._soundings, self._yaw_fault, self.trouble = Soundings(), "", ""
        self.retune(options)
        if poses.exists and (options.origin_latitude or options.origin_longitude):
            try:
                geodesics()
            except ValueError as error:
                raise SettingsError(f"origin_latitude cannot be used: {error}") from None
            place = options.origin_latitude, options.origin_longitude, options.origin_altitude
            self._stated = Anchor(*place, np.zeros(3), options.world_yaw)

    @property
    def anchor(self) -> Anchor | None:
        return self._stated or (None if self._yaw_fault else self._measured)

    def retune(self, options: WorldOptions) -> None:
        """A file that cannot be used is a `SettingsError`, and nothing changes."""
        if (path := options.elevation_model) != self._path:
            try:
                self._model = ElevationModel(Path(path).expanduser()) if path else None
            except ValueError as error:
                raise SettingsError(f"elevation_model cannot be '{path}': {error}") from None
        self._options, self._path = options, path

    def take(self, role: str, message: Any) -> None:
        if self._poses.exists and not (role == "fix" and self._stated):
            self._waiting[role].append(message)

    def catch_up(self, stamp: int, frame_id: str) -> None:
        """Take the messages so far. That waits for an image, since their poses come late too."""
        for role, use in ("range", self._sound), ("fix", self._anchor_at):
            while self._waiting[role]:
                message = self._waiting[role].popleft()
                try:
                    if use(message, frame_id):
                        self._heard[role] = nanoseconds(message.header)
                        self._causes.pop(role, None)
                except (LookupError, ValueError) as error:
                    self._causes[role] = str(error)
        silent = [role for role, last in self._heard.items() if stamp - last > _SILENCE * 1e9]
        causes = dict.fromkeys(silent, f"none has come for {_SILENCE:g} s") | self._causes
        troubles = (f"No usable `{role}`: {cause}" for role, cause in causes.items())
        self.trouble = self._yaw_fault or next(troubles, "")

    def terrain(self, camera: Pose) -> Terrain:
        """Or a `LookupError` that says why there is none."""
        options = self._options
        deviation = options.ground_deviation
        if not deviation and options.pose_source != "fixed":
            height = max(camera.position[2] - options.ground_height - _FLYING, 0)
            relief = _RELIEF * math.hypot(*camera.position[:2])
            deviation = min(math.hypot(_ASSUMED[0] * height, relief), _ASSUMED[1] * height)
        terrain: Terrain = Level(options.ground_height, deviation)
        if self._model:
            if not self.anchor:
                raise LookupError("elevation_model needs the vehicle's `fix`, or origin_latitude")
            is_raised = options.elevation_datum == "origin"
            terrain = self._model.terrain(
                self.anchor, camera.position[:2], options.ground_height if is_raised else None
            )
            if math.isnan(terrain(camera.position[None, :2]).z[0]):
                places = "the camera or the world's origin" if is_raised else "the camera"
                raise LookupError(f"elevation_model has no height under {places}")
        return self._soundings.over(terrain) if self._soundings else terrain

    def _sound(self, message: Any, _: str) -> bool:
        # Drivers that do not know their limits leave them at 0.
        if not max(message.min_range, 0) < message.range < (message.max_range or math.inf):
            return False
        origin, beam = self._poses.beam(nanoseconds(message.header), message.header.frame_id)
        if beam[2] > -0.5:
            raise ValueError(f"the x axis of '{message.header.frame_id}' does not point down")
        self._soundings.add(origin + message.range * beam, message.range)
        return True

    def _anchor_at(self, message: Any, frame_id: str) -> bool:
        place = message.latitude, message.longitude, np.nan_to_num(message.altitude)
        is_usable = message.status.status >= 0 and abs(place[0]) <= 90 and math.isfinite(place[1])
        if not is_usable or not any(place[:2]):
            return False
        geodesics()
        position = self._poses.vehicle(nanoseconds(message.header), frame_id).position
        covariance = np.nan_to_num(np.reshape(message.position_covariance, (3, 3)))
        covariance = covariance * (covariance.diagonal() >= 0).all()  # MAVROS's "unknown" is -1
        self._measured = Anchor(*place, position, self._options.world_yaw, covariance)
        self._check_yaw(self._measured)
        return True

    def _check_yaw(self, latest: Anchor) -> None:
        """Wheel or visual odometry starts in any direction, and fixes would be turned by that."""
        self._checked = self._checked or latest
        yaw, distance = self._checked.yaw_towards(latest)
        if distance > _BASELINE + 10 * math.sqrt(latest.covariance[0, 0]):
            self._checked, self._yaw_fault = latest, ""
            if abs(math.remainder(yaw - latest.yaw, math.tau)) > _MOST_YAW_ERROR:
                self._yaw_fault = f"No latitudes: by the fixes, world_yaw should be {yaw:.2f}"
