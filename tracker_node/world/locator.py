"""Placing tracks around the camera and on the ground."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tracker_node.kernels import Array
from tracker_node.tracking import Track, TrackState
from tracker_node.world.camera import Camera
from tracker_node.world.poses import Pose

_TRAIL_SECONDS = 3.0
_TRAIL_POINTS = 200
_VELOCITY_SECONDS = 0.7
_GRAZING = 0.01  # the slope below which a ray is taken to miss the ground
_STEEP = 0.5  # the cosine of the dip from which an object is seen more and more from above
_EDGE_DOUBT = 0.05  # the share of its side by which a box may fall short of its object
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


@dataclass(frozen=True)
class Ground:
    """In the world's frame, in metres and seconds."""

    position: Array
    velocity: Array
    range: float


@dataclass(frozen=True)
class Placement:
    centre: Array  # rays with z = 1
    ahead: Array  # where the centre will be in a second
    corners: Array
    ground: Ground | None
    trail: Array  # on the ground if that is known, and otherwise as rays

    @property
    def bearing(self) -> Array:
        return self.centre / np.linalg.norm(self.centre)


class Locator:
    def __init__(self) -> None:
        self._trails: dict[tuple[int, bool], deque[tuple[float, ...]]] = {}

    def locate(
        self,
        tracks: Sequence[Track],
        camera: Camera,
        size: tuple[int, int],
        pose: Pose | None,
        ground_height: float,
        stamp: float,
    ) -> dict[int, Placement]:
        """By track id, for an image of `size`."""
        placements, former, self._trails = {}, self._trails, {}
        for track in tracks:
            corner, sides = np.array(track.box[:2]), np.array(track.box[2:])
            middle = corner + sides / 2
            points = np.vstack(
                [middle, middle + np.divide(track.velocity, 10), corner + sides * _CORNERS]
            )
            rays = camera.rays(points, size)
            foot = None
            if pose and track.state is not TrackState.LOST:
                is_cut = _is_cut(track.box, _way_down(rays[0], pose), size)
                if not is_cut and camera.fits(rays[2:], points[2:], size):
                    foot = _foot(rays[0], rays[2:], pose, ground_height)
            key = track.id, foot is not None
            trail = self._trails[key] = former.get(key, deque(maxlen=_TRAIL_POINTS))
            trail.append((stamp, *(rays[0] if foot is None else foot)))
            while not 0 <= stamp - trail[0][0] <= _TRAIL_SECONDS:
                trail.popleft()
            history, ground = np.array(trail), None
            if pose and foot is not None:
                ground = Ground(
                    foot, _velocity(history), float(np.linalg.norm(foot - pose.position))
                )
            ahead = rays[0] + 10 * (rays[1] - rays[0])
            placements[track.id] = Placement(rays[0], ahead, rays[2:], ground, history[:, 1:])
        return placements


def _way_down(ray: Array, pose: Pose) -> Array:
    """In the image. It is short where the camera looks almost straight down."""
    down = pose.rotation.inv().apply([0, 0, -1])
    return np.asarray(down[:2] - down[2] * ray[:2])


def _is_cut(box: Sequence[float], towards: Array, size: tuple[int, int]) -> bool:
    """Whether its lower edge may be out of the picture. It would then seem too far away."""
    corner, sides = np.array(box[:2]), np.array(box[2:])
    room = np.where(towards > 0, size - corner - sides, corner)
    is_lower_edge = np.abs(towards) > np.abs(towards).max() / 2
    return bool((is_lower_edge & (room < 1 + _EDGE_DOUBT * sides)).any())


def _foot(centre: Array, corners: Array, pose: Pose, height: float) -> Array | None:
    """Where an object meets the ground: its lower edge from the side, its centre from above."""
    down = pose.rotation.inv().apply([0, 0, -1])
    towards, dip = _way_down(centre, pose), down @ centre / np.linalg.norm(centre)
    ray, halves = centre.copy(), np.ptp(corners[:, :2], axis=0) / 2
    if length := float(np.hypot(*towards)):
        unit = np.abs(towards) / length
        along, across = (1 / (each / np.maximum(halves, 1e-9)).max() for each in (unit, unit[::-1]))
        # The lower edge is the near side of the footprint, which is taken to be as deep as wide.
        reach = max(along - across * max(dip, 0), 0) * min((1 - dip**2) / _STEEP**2, 1.0)
        ray[:2] += towards / length * reach
    ray = pose.rotation.apply(ray / np.linalg.norm(ray))
    if not (ray[2] < -_GRAZING and pose.position[2] > height):
        return None
    return pose.position + ray * (height - pose.position[2]) / ray[2]


def _velocity(history: Array) -> Array:
    """The slope of a line through the latest places, which takes in the camera's motion."""
    recent = history[history[-1, 0] - history[:, 0] <= _VELOCITY_SECONDS]
    recent = history[-2:] if len(recent) < 2 else recent
    times = recent[:, 0] - recent[:, 0].mean()
    return times @ (recent[:, 1:] - recent[0, 1:]) / max(times @ times, 1e-9)
