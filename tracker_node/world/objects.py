"""One object in the world: its filter, and what is reported of it. In metres and seconds."""

import math
from dataclasses import dataclass

import numpy as np

from tracker_node.kernels import Array
from tracker_node.tracking import Track
from tracker_node.world.earth import GeoPlace
from tracker_node.world.fixes import Fix, slide_to_ground
from tracker_node.world.kalman import WorldFilter
from tracker_node.world.view import View

_GATE = 5.0  # deviations
_PATIENCE = 0.5  # seconds of fixes outside the gate, after which they are right
_FIRST_SPEED = 5.0  # its sizes a second
_CORRELATION_TIME = 0.1  # seconds over which fixes have much the same error
_SIZE_TIME = 0.5
_POSE_JITTER = 0.003  # radians by which the camera's pose is off from one frame to the next


@dataclass(frozen=True)
class Located:
    track: Track  # as it was last seen in the image
    position: Array
    velocity: Array
    covariance: Array  # 6 x 6
    relative_covariance: Array  # of the position against the camera, which the pose leaves alone
    size: Array  # the width and height that are seen
    range: float
    unseen: float  # since its place was last measured
    is_predicted: bool  # it is out of the picture, or cannot be placed there
    on_ground: bool  # the position is then its footprint's middle, and otherwise its surface's
    geo: GeoPlace | None


class WorldObject:
    size: Array
    measured: float  # when its place last was
    _filter: WorldFilter
    _seconds: float  # the filter's time

    def __init__(self, track: Track, fix: Fix, view: View, freedom: Array) -> None:
        self.track, self.on_ground, self._freedom = track, view.depth is None, freedom
        self.born, self.missed = fix.seconds, 0.0  # the latter for as long as it should have shown
        self._start(fix, view)

    @property
    def position(self) -> Array:
        return self._filter.mean[:3]

    def predict(self, seconds: float) -> None:
        self._filter.predict(seconds - self._seconds)
        self._seconds = seconds

    def correct(self, fix: Fix, view: View, may_restart: bool) -> None:
        if (dt := fix.seconds - self.measured) <= 0:
            return
        noise = self._noise(fix, view) * max(_CORRELATION_TIME / dt, 1)
        if self._filter.correct(fix.position, noise, self._seconds - fix.seconds, _GATE):
            self.size = self.size - math.expm1(-dt / _SIZE_TIME) * (fix.size - self.size)
            self.measured, self._bias, self._refused = fix.seconds, fix.bias, math.inf
        elif may_restart:
            self._refused = min(self._refused, fix.seconds)
            if fix.seconds - self._refused >= _PATIENCE:
                self._start(fix, view)

    def located(self, view: View, is_predicted: bool) -> Located:
        assert view.pose
        mean, covariance = self._filter.mean, self._filter.covariance.copy()
        offset, relative = mean[:3] - view.pose.position, covariance[:3, :3] + self._bias
        covariance[:3, :3] = relative + self._of_pose(offset, view.pose_covariance)
        return Located(
            self.track,
            mean[:3],
            mean[3:],
            covariance,
            relative,
            self.size,
            float(np.linalg.norm(offset)),
            max(view.seconds - self.measured, 0.0),
            is_predicted,
            self.on_ground,
            view.anchor.place(mean[:3], mean[3:], covariance[:3, :3]) if view.anchor else None,
        )

    def _start(self, fix: Fix, view: View) -> None:
        assert view.pose
        self.size, self.measured, self._bias = fix.size, fix.seconds, fix.bias
        speed = _FIRST_SPEED * max(math.sqrt(fix.size.prod()), 0.5)
        self._filter = WorldFilter(fix.position, self._noise(fix, view), speed, self._freedom)
        self._filter.predict(max(view.seconds - fix.seconds, 0.0))
        self._seconds, self._refused = view.seconds, math.inf

    def _noise(self, fix: Fix, view: View) -> Array:
        assert view.pose
        jitter = np.diag([0, 0, 0, 1, 1, 1]) * _POSE_JITTER**2
        return np.asarray(fix.noise + self._of_pose(fix.position - view.pose.position, jitter))

    def _of_pose(self, offset: Array, covariance: Array) -> Array:
        """What a pose's covariance adds to that of a point which lies `offset` from the camera."""
        x, y, z = offset
        jacobian = np.array([[1, 0, 0, 0, z, -y], [0, 1, 0, -z, 0, x], [0, 0, 1, y, -x, 0]])
        if self.on_ground and z < 0:
            jacobian = slide_to_ground(offset, np.array([0, 0, 1])) @ jacobian
        return np.asarray(jacobian @ covariance @ jacobian.T)
