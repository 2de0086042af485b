"""The angles at which a target is seen, and their rates. Yaw is to the right, and pitch is up."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from tracker_node.kernels import Array
from tracker_node.world.poses import Pose

_RATE_TIME = 0.15  # seconds over which a rate is smoothed
_LONGEST_GAP = 1.0


class Angles(NamedTuple):
    yaw: float
    pitch: float
    yaw_rate: float
    pitch_rate: float


class Aim(NamedTuple):
    id: int
    is_tracked: bool
    in_picture: Angles  # from the optical axis
    in_world: Angles | None  # from north and the level


class SightLine:
    """Of one target."""

    def __init__(self) -> None:
        self._seconds, self._angles, self._rates = -math.inf, np.zeros(2), np.zeros(2)

    def follow(self, direction: Array, seconds: float) -> Angles:
        """`direction` is to the right, ahead and up."""
        right, ahead, up = direction
        angles = np.array([math.atan2(right, ahead), math.atan2(up, math.hypot(right, ahead))])
        if (dt := seconds - self._seconds) > _LONGEST_GAP:
            self._rates = np.zeros(2)
        elif dt > 0:
            rates = ((angles - self._angles + math.pi) % math.tau - math.pi) / dt
            self._rates = self._rates - math.expm1(-dt / _RATE_TIME) * (rates - self._rates)
        self._seconds, self._angles = seconds, angles
        return Angles(*angles.tolist(), *self._rates.tolist())


class Sights:
    """Aims at one target after another. The world's x is `yaw` anticlockwise from east."""

    def __init__(self, yaw: float) -> None:
        self._turn, self._id = Rotation.from_euler("z", yaw).as_matrix(), 0

    def aim(
        self, identity: int, is_tracked: bool, ray: Array, pose: Pose | None, seconds: float
    ) -> Aim:
        """`ray` is in the optical frame."""
        if identity != self._id:
            self._id, self._in_picture, self._in_world = identity, SightLine(), SightLine()
        in_picture = self._in_picture.follow(ray[[0, 2, 1]] * (1, 1, -1), seconds)
        in_world = None
        if pose:
            in_world = self._in_world.follow(self._turn @ pose.matrix[:3, :3] @ ray, seconds)
        return Aim(identity, is_tracked, in_picture, in_world)
