"""A generated hall with pillars and crates, as a driving robot's RGB-D camera sees it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial.transform import Rotation

from benchmarks.figure import HEIGHT, paste_walker
from tracker_node.kernels import Array
from tracker_node.world.camera import Camera
from tracker_node.world.poses import Pose

RATE, MOUNT_HEIGHT = 15, 0.8
CAMERA = Camera.ideal((320, 240), 75)
_ROOM = np.array([(-4, -5, 0), (20, 5, 3)])
_SOLIDS = np.array(
    [
        *([(x, y, 0), (x + 0.3, y + 0.3, 3)] for x in (3, 7, 11, 15) for y in (-2.2, 1.9)),
        *([(x, y, 0), (x + 1.2, y + 0.8, 0.9)] for x, y in ((5, 2.8), (8.5, -3.6), (13, 3))),
        *([(x, y, 1.9), (x + 0.4, y + 0.4, 2.2)] for x, y in ((4, -1.2), (6.5, 0.8), (9, -1))),
    ]
)
# The sensors' errors, as deviations.
_DEPTH_NOISE = 0.002  # times the square of the depth
_DEPTH_SCALE = 0.01
_REACH = 10.0  # metres
_POSE_ERRORS = 0.01, 0.01, 0.005  # x, y and yaw
_POSE_TIME = 1.0  # seconds over which those change


@dataclass(frozen=True)
class Shot:
    seconds: float
    image: Array
    metres: Array
    odometry: Array  # x, y and yaw, with their errors
    box: Array | None  # the person's: left, top, right, bottom
    position: Array  # of the person's middle, and the velocity
    velocity: Array
    range: float

    @property
    def body(self) -> Pose:
        """By the odometry."""
        x, y, yaw = self.odometry
        return Pose(np.array([x, y, MOUNT_HEIGHT]), Rotation.from_euler("z", yaw))


@dataclass(frozen=True)
class Outing:
    robot: Sequence[tuple[float, float, float, float]]  # seconds, x, y and yaw
    person: Sequence[tuple[float, float, float]] = ((0, -9, 0), (1, -9, 0))

    def shots(self, seed: int = 0) -> Iterator[Shot]:
        random, seconds = np.random.default_rng(seed), self.robot[-1][0]
        robot, person = (_path(each) for each in (self.robot, self.person))
        knots = np.arange(0, seconds + 2, _POSE_TIME)
        drift = _path(np.c_[knots, random.normal(0, _POSE_ERRORS, (len(knots), 3))])
        textures, scale = _textures(random), 1 + _DEPTH_SCALE * random.normal()
        for now in np.arange(round(seconds * RATE)) / RATE:
            x, y, yaw = robot(now)
            pose = Pose.of_mount((x, y, MOUNT_HEIGHT), (0, 0, yaw))
            image, metres = _render(pose, textures)
            position, velocity = np.r_[person(now), HEIGHT / 2], np.r_[person(now, 1), 0]
            middle = pose.inverse().apply(position)
            box = paste_walker(image, metres, CAMERA.matrix, middle, now)
            image = cv2.GaussianBlur(image, (0, 0), 0.6) + random.normal(0, 1.5, image.shape)
            sensed = np.clip(image, 0, 255).astype(np.uint8), _sensed(scale * metres, random)
            truth = box, position, velocity, float(np.linalg.norm(middle))
            yield Shot(now, *sensed, robot(now) + drift(now), *truth)


OUTINGS = {
    "empty": Outing([(0, 0, 0, 0), (3, 4, -0.6, -0.2), (6, 8, 0.6, 0.3), (8, 10, 0, -0.4)]),
    "meeting": Outing(
        [(0, 0, 0, 0.3), (2.5, 1.2, 0.1, -0.2), (5.6, 2.7, 0, 0)], [(0, 8.8, 0.6), (5.6, 3.1, 0)]
    ),
    "following": Outing(
        [(0, 0, 0, 0), (3, 1.5, 0.2, 0.25), (6, 3.5, 0, -0.2), (8, 4.5, 0, 0)],
        [(0, 0.5, 0), (8, 12.7, 0)],
    ),
    "crossing": Outing([(0, 0, 0, -0.5), (5, 2.5, 0, 0.6)], [(0, 4.6, -3.2), (5, 6, 2.3)]),
    "glancing": Outing(
        [
            (0, 0, 0, 0),
            (2, 0.5, 0, 0),
            (3, 0.5, 0, -1.7),
            (5, 0.5, 0, -1.7),
            (6, 0.8, 0, 0.4),
            (8, 2, 0.5, 0.4),
        ],
        [(0, 3, -1.2), (8, 6, 2)],
    ),
}


def _path(points: Sequence[Sequence[float]]) -> PchipInterpolator:
    table = np.array(points, float)
    return PchipInterpolator(table[:, 0], table[:, 1:])


def _textures(random: np.random.Generator) -> Array:
    """One square of 256 pixels for each solid's faces, side by side."""
    squares = []
    for _ in range(3 * len(_SOLIDS) + 3):
        layers = (cv2.resize(random.normal(0, 16, (n, n)), (256, 256)) for n in (8, 24, 64))
        squares.append(sum(layers)[..., None] + random.uniform(80, 170) + random.normal(0, 15, 3))
    return np.clip(np.hstack(squares), 0, 255).astype(np.uint8)


def _render(pose: Pose, textures: Array) -> tuple[Array, Array]:
    pixels = np.dstack([np.indices(CAMERA.size).T, np.ones(CAMERA.size[::-1])])
    turn = pose.matrix[:3, :3] @ np.linalg.inv(CAMERA.matrix)
    rays = np.einsum("ij,yxj->iyx", turn, pixels).astype(np.float32) + np.float32(1e-9)
    metres, faces = np.full(rays.shape[1:], np.inf, np.float32), np.zeros(rays.shape[1:], int)
    for index, solid in enumerate([_ROOM, *_SOLIDS]):
        first, second = (solid - pose.position).astype(np.float32)[..., None, None] / rays
        ins, outs = np.minimum(first, second), np.maximum(first, second)
        depths = ins.max(axis=0) if index else outs.min(axis=0)
        hit = (depths > 0) & (depths <= outs.min(axis=0)) & (depths < metres)
        axes = ins[:, hit].argmax(axis=0) if index else outs[:, hit].argmin(axis=0)
        metres[hit], faces[hit] = depths[hit], 3 * index + axes
    x, y, z = 50 * (pose.position[:, None, None] + rays * metres)
    along = np.where(faces % 3, x, y), np.where(faces % 3 == 2, y, z)
    u, v = (np.abs(each % 508 - 254).astype(np.float32) for each in along)
    return cv2.remap(textures, u + 256 * faces.astype(np.float32), v, cv2.INTER_LINEAR), metres


def _sensed(metres: Array, random: np.random.Generator) -> Array:
    """With a stereo camera's blotchy noise, its holes, and its shadows beside edges."""
    noise, holes = (cv2.resize(random.normal(0, 1.4, (40, 53)), CAMERA.size) for _ in range(2))
    is_shadowed = cv2.dilate(metres, np.ones((1, 3))) > 1.15 * metres
    sensed = metres + _DEPTH_NOISE * metres**2 * noise
    return np.where(is_shadowed | (holes > 1.7) | (metres > _REACH), 0, sensed).astype(np.float32)
