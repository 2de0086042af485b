"""Rotations in space. scipy's would bring all of scipy.spatial, and 5 MB, into every node."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tracker_node.kernels import Array


@dataclass(frozen=True)
class Rotation:
    """A unit quaternion."""

    x: float
    y: float
    z: float
    w: float

    @classmethod
    def of_quaternion(cls, xyzw: Sequence[float]) -> "Rotation":
        """Of any length but zero."""
        length = math.hypot(*xyzw)
        return cls(*(each / length for each in xyzw))

    @classmethod
    def of_angles(cls, roll: float, pitch: float, yaw: float) -> "Rotation":
        """About the fixed x, y and z axes, in that order."""
        about_x = cls(math.sin(roll / 2), 0, 0, math.cos(roll / 2))
        about_y = cls(0, math.sin(pitch / 2), 0, math.cos(pitch / 2))
        about_z = cls(0, 0, math.sin(yaw / 2), math.cos(yaw / 2))
        return about_z * about_y * about_x

    def __mul__(self, first: "Rotation") -> "Rotation":
        x, y, z, w = self.x, self.y, self.z, self.w
        return Rotation(
            w * first.x + x * first.w + y * first.z - z * first.y,
            w * first.y + y * first.w + z * first.x - x * first.z,
            w * first.z + z * first.w + x * first.y - y * first.x,
            w * first.w - x * first.x - y * first.y - z * first.z,
        )

    def inverse(self) -> "Rotation":
        return Rotation(-self.x, -self.y, -self.z, self.w)

    def apply(self, vectors: Array | Sequence[float]) -> Array:
        """To one vector, or to rows of them."""
        cross = np.array([[0, -self.z, self.y], [self.z, 0, -self.x], [-self.y, self.x, 0]])
        matrix = np.eye(3) + 2 * (self.w * cross + cross @ cross)
        return np.asarray(vectors) @ matrix.T

    def towards(self, other: "Rotation", share: float) -> "Rotation":
        """By the shorter way. A `share` outside 0 to 1 goes on beyond the two."""
        turn = self.inverse() * other
        if not (sine := math.hypot(turn.x, turn.y, turn.z)):
            return self
        half_angle = share * math.copysign(math.atan2(sine, abs(turn.w)), turn.w)
        scale = math.sin(half_angle) / sine
        return self * Rotation(scale * turn.x, scale * turn.y, scale * turn.z, math.cos(half_angle))
