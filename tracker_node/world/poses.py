"""Where the camera is at an image's time."""

import bisect
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from tracker_node.kernels import Array

REACH = 0.3  # seconds past its poses that a history still answers for
_LONGEST_GAP = 2.0
_MOST_POSES = 2000
# From the optical frame to a body's: x forward, y left, z up (REP 103).
_OPTICAL = Rotation.from_quat((-1, 1, -1, 1))
# From axes with z down to those with z up.
_FRD_TO_FLU = Rotation.from_quat((1, 0, 0, 0))
_WORLD_TURNS = {"frd": _FRD_TO_FLU, "ned": Rotation.from_quat((1, 1, 0, 0))}


@dataclass(frozen=True)
class Pose:
    position: Array
    rotation: Rotation

    @classmethod
    def of(cls, position: Sequence[float], quaternion: Sequence[float]) -> "Pose":
        """The quaternion is x, y, z, w."""
        if not np.isfinite([*position, *quaternion]).all() or not any(quaternion):
            raise ValueError("it is not finite, or its quaternion is zero")
        return cls(
            np.array(position, float), Rotation.from_quat(quaternion / np.abs(quaternion).max())
        )

    @classmethod
    def of_mount(cls, position: Sequence[float], roll_pitch_yaw: Sequence[float]) -> "Pose":
        """The optical frame of a camera that, with all angles at zero, looks level along x."""
        return cls(np.array(position, float), Rotation.from_euler("xyz", roll_pitch_yaw) * _OPTICAL)

    @cached_property
    def matrix(self) -> Array:
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = self.rotation.as_matrix(), self.position
        return matrix

    def apply(self, points: Array) -> Array:
        """From its own frame to its parent's."""
        return np.asarray(points @ self.matrix[:3, :3].T + self.position)

    def with_z_up(self, axes: str) -> "Pose":
        """From an FRD body in a `ned` or `frd` world, to an FLU body in an ENU or FLU one."""
        turn = _WORLD_TURNS[axes]
        return Pose(turn.apply(self.position), turn * self.rotation * _FRD_TO_FLU)

    def inverse(self) -> "Pose":
        back = self.rotation.inv()
        return Pose(-back.apply(self.position), back)

    def carrying(self, inner: "Pose") -> "Pose":
        return Pose(
            self.position + self.rotation.apply(inner.position), self.rotation * inner.rotation
        )


ORIGIN = Pose(np.zeros(3), Rotation.identity())


class PoseHistory:
    def __init__(self) -> None:
        self._stamps: deque[float] = deque(maxlen=_MOST_POSES)
        self._poses: deque[Pose] = deque(maxlen=_MOST_POSES)

    def add(self, stamp: float, pose: Pose) -> None:
        if self._stamps and stamp < self._stamps[-1] - REACH:  # a bag has looped
            self._stamps.clear()
            self._poses.clear()
        if not self._stamps or stamp > self._stamps[-1]:
            self._stamps.append(stamp)
            self._poses.append(pose)

    def at(self, stamp: float) -> Pose | None:
        """Between two poses, or a little beyond them. None if there is none near."""
        stamps = self._stamps
        if not stamps or not stamps[0] - REACH <= stamp <= stamps[-1] + REACH:
            return None
        if len(stamps) == 1:
            return self._poses[0]
        later = min(max(bisect.bisect(stamps, stamp), 1), len(stamps) - 1)
        start, end = stamps[later - 1], stamps[later]
        first, second = self._poses[later - 1], self._poses[later]
        if end - start > _LONGEST_GAP:
            return first if stamp - start <= REACH else second if end - stamp <= REACH else None
        share = (stamp - start) / (end - start)
        turn = (first.rotation.inv() * second.rotation).as_rotvec()
        return Pose(
            first.position + share * (second.position - first.position),
            first.rotation * Rotation.from_rotvec(share * turn),
        )
