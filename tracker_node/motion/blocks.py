"""What moves apart from the scene, for each block of cells. Velocities are in cells a second."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from tracker_node.kernels import Array, Backend, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values
from tracker_node.kernels.arithmetic.canvas import BLOCK, projected
from tracker_node.kernels.arithmetic.flow import MISFIT, UNMOVED_MISFIT, XX, XY, YY, U, V
from tracker_node.kernels.arithmetic.planes import squashed
from tracker_node.kernels.arithmetic.tiles import TILE_SHIFT
from tracker_node.kernels.types import f32
from tracker_node.motion.camera import CameraMove, CameraState
from tracker_node.motion.homography import inverse
from tracker_node.motion.patch_flow import PatchFlow

MOTION_PLANES = (
    *("velocity x", "velocity y", "speed", "present speed", "unusual speed", "straightness"),
    *("speed over the plane", "along parallax", "across parallax", "parallax's lack of fit"),
    *("speed in the picture", "speed of the ground", "shear"),
    *("certainty", "texture", "misfit", "gain of the shift", "interval"),
)
# A block's path: its mean velocity against the scene and against the homography, and its speed.
_X, _Y, _PLANE_X, _PLANE_Y, _SPEED, _WEIGHT = range(6)
_PATH_TIME = 0.4  # seconds
_SCENE_SCALE = 0.06  # the deviation of the scene's wide mean, in frame sizes
_ROUNDS = 3


class BlockMotion(NamedTuple):
    planes: Array  # (rows + 2, columns + 2, MOTION_PLANES), with a border of zeros
    mesh: Array  # (rows, columns, 2): the scene's own shift back, beyond the homography's
    # (rows, columns, 4): x and y against the ground, a weight for those, and the speed along the
    # block's path against the scene
    velocity: Array

    def speeds_and_fixed(self) -> tuple[Array, Array]:
        """Each block's weighted speed, and whether it is fixed in the picture."""
        x, y, weight, _ = self.velocity.transpose(2, 0, 1)
        names = "speed in the picture", "speed of the ground"
        own, ground = (self.planes[1:-1, 1:-1, MOTION_PLANES.index(each)] for each in names)
        return weight * np.hypot(x, y), (own < 0.25 * ground) & (weight > 0.25)


class MotionField:
    def __init__(self, backend: Backend, grid: tuple[int, int]) -> None:
        self._flow = PatchFlow(backend, grid)
        rows, columns = self._flow.blocks
        self._paths = np.zeros((rows, columns, 6), np.float32)
        self._planes = np.zeros((rows + 2, columns + 2, len(MOTION_PLANES)), np.float32)

    def start(self, luma: Array) -> None:
        self._flow.add(luma)
        self._paths[:] = 0

    def observe(
        self, luma: Array, move: CameraMove, dt: float, due: Array, parallax: Array | None = None
    ) -> BlockMotion:
        """Only the tiles that are `due` get new planes.

        `parallax` is the part of the mesh that is known. The planes then show a flat scene.
        """
        back = inverse(move.homography)
        if move.state is CameraState.MOVING:
            self._flow.carry(back, parallax)
        self._flow.add(luma)
        flow = self._flow.measure(move.homography)
        weights = _certainties(flow)
        mesh = np.zeros((*weights.shape, 2), np.float32)
        if move.state is not CameraState.STILL:
            mesh = _scene_flow(flow, weights)
        back = back.astype(np.float32)
        self._paths, velocity = _extend(self._paths, flow, weights, mesh, back, dt)
        epipole = np.zeros(4, np.float32)
        if move.state is not CameraState.STILL:
            epipole = _epipole(self._paths, weights)
        _fill_planes(self._paths, flow, weights, mesh, back, epipole, dt, due, self._planes)
        if parallax is not None:
            mesh += parallax
            velocity[..., :2] -= parallax / dt
        return BlockMotion(self._planes, mesh, velocity)


@compiled
def _certainties(flow: Array) -> Array:
    """From 0 to 1: a block's texture in its weaker direction, against its misfit."""
    weights = np.empty(flow.shape[:2], np.float32)
    for i in range(len(flow)):
        for j in range(flow.shape[1]):
            xx, xy, yy = flow[i, j, XX], flow[i, j, XY], flow[i, j, YY]
            weaker = max(0.5 * (xx + yy) - math.sqrt(0.25 * (xx - yy) ** 2 + xy * xy), 0.0)
            weights[i, j] = weaker / (weaker + 0.25 * flow[i, j, MISFIT] + 0.25)
    return weights


def _scene_flow(flow: Array, weights: Array) -> Array:
    """Slopes, woods and a lens leave flow that changes slowly across the view, and a rolling
    shutter shifts whole rows. An object's flow has an outline, so the scene's is a wide mean."""
    sigma = _SCENE_SCALE * math.sqrt(weights.size)
    rows, sums = _row_medians(flow, weights), np.zeros((*weights.shape, 3), np.float32)
    for _ in range(_ROUNDS):
        cv2.GaussianBlur(_weighted(flow, weights, rows, sums), (0, 0), sigma, sums)
    return _mesh_of(sums, rows)


@compiled
def _row_medians(flow: Array, weights: Array) -> Array:
    medians = np.zeros((len(flow), 2), np.float32)
    for i in range(len(flow)):
        for axis in range(2):
            for _ in range(6):  # Weiszfeld's steps, drawn to 0 where the row has little texture
                total, weight = 0.0, 0.05 * flow.shape[1]
                for j in range(flow.shape[1]):
                    share = weights[i, j] / (abs(flow[i, j, U + axis] - medians[i, axis]) + 0.1)
                    total, weight = total + share * flow[i, j, U + axis], weight + share
                medians[i, axis] = total / weight
    return medians


@compiled
def _weighted(flow: Array, weights: Array, rows: Array, former: Array) -> Array:
    """The terms of the wide mean, with little weight far from the `former` one."""
    sums = np.empty((*weights.shape, 3), np.float32)
    for i in range(len(flow)):
        for j in range(flow.shape[1]):
            u, v = flow[i, j, U] - rows[i, 0], flow[i, j, V] - rows[i, 1]
            x, y = _mean_of(former, i, j)
            off = (u - x) ** 2 + (v - y) ** 2
            weight = weights[i, j] / (1 + 2 * off) ** 2
            sums[i, j, 0], sums[i, j, 1], sums[i, j, 2] = weight * u, weight * v, weight
    return sums


@compiled
def _mean_of(sums: Array, i: int, j: int) -> tuple[float, float]:
    weight = sums[i, j, 2] + f32(0.02)
    return sums[i, j, 0] / weight, sums[i, j, 1] / weight


@compiled
def _mesh_of(sums: Array, rows: Array) -> Array:
    mesh = np.empty((*sums.shape[:2], 2), np.float32)
    for i in range(len(sums)):
        for j in range(sums.shape[1]):
            x, y = _mean_of(sums, i, j)
            mesh[i, j, 0], mesh[i, j, 1] = x + rows[i, 0], y + rows[i, 1]
    return mesh


@compiled
def _extend(
    former: Array, flow: Array, weights: Array, mesh: Array, back: Array, dt: float
) -> tuple[Array, Array]:
    """The paths, and the present velocities. Along a path, leaves and waves cancel out."""
    paths, velocity = np.empty_like(former), np.empty((*weights.shape, 4), np.float32)
    (height, width), kept = weights.shape, math.exp(-dt / _PATH_TIME)
    for i in range(height):
        for j in range(width):
            u, v = flow[i, j, U], flow[i, j, V]
            x, y = (mesh[i, j, 0] - u) / dt, (mesh[i, j, 1] - v) / dt

            across, down, _ = projected(back, _middle(j) + u, _middle(i) + v)
            inside = 0 <= across < BLOCK * width and 0 <= down < BLOCK * height
            old = former[int(down) // BLOCK, int(across) // BLOCK] if inside else former[i, j]
            weight = inside * kept * old[_WEIGHT] + 1 - kept
            rate = (1 - kept) / weight
            for column, value in enumerate((x, y, -u / dt, -v / dt, math.sqrt(x * x + y * y))):
                paths[i, j, column] = old[column] + rate * (value - old[column])
            paths[i, j, _WEIGHT], speed = weight, _length(paths[i, j, _X], paths[i, j, _Y])
            assign_values(velocity[i, j], (f32(-u / dt), f32(-v / dt), weights[i, j], speed))
    return paths, velocity


@compiled
def _middle(block: int) -> float:
    return BLOCK * block + 0.5 * (BLOCK - 1)


def _epipole(paths: Array, weights: Array) -> Array:
    """With the ground held still, all that stands slides along its line through one point.

    Returns that point's homogeneous coordinates, signed as most blocks slide, and the mean sine by
    which they miss it.
    """
    epipole = np.zeros(4, np.float32)
    for _ in range(_ROUNDS + 1):
        moments, lean, epipole[3] = _line_moments(paths, weights, epipole)
        vector = cv2.eigen(moments)[2][-1]
        epipole[:3] = vector if vector @ lean >= 0 else -vector
    return epipole


@compiled
def _parallax_at(
    epipole: Array, i: int, j: int, shape: tuple[int, ...]
) -> tuple[float, float, float, float]:
    """A block's place in frame sizes from the middle, and the unit direction of parallax there."""
    size = math.sqrt(shape[0] * shape[1])
    x, y = (j - 0.5 * (shape[1] - 1)) / size, (i - 0.5 * (shape[0] - 1)) / size
    across, down = epipole[0] - x * epipole[2], epipole[1] - y * epipole[2]
    length = math.sqrt(across * across + down * down) + 1e-9
    return x, y, across / length, down / length


@compiled
def _line_moments(paths: Array, weights: Array, epipole: Array) -> tuple[Array, Array, float]:
    moments, lean, misses, total = np.zeros((3, 3)), np.zeros(3), 0.0, 1e-6
    for i in range(0, len(paths), 2):
        for j in range(0, paths.shape[1], 2):
            x, y, across, down = _parallax_at(epipole, i, j, weights.shape)
            u, v = paths[i, j, _PLANE_X], paths[i, j, _PLANE_Y]
            speed = math.sqrt(u * u + v * v) + 1e-6
            u, v, weight = u / speed, v / speed, weights[i, j] * speed / (speed + 2)
            sine = abs(u * down - v * across)
            misses, total = misses + weight * sine, total + weight
            weight /= 1 + (4 * sine) ** 2
            line = v, -u, u * y - v * x
            for row in range(3):
                lean[row] += weight * (u, v, -u * x - v * y)[row]
                for column in range(3):
                    moments[row, column] += weight * line[row] * line[column]
    return moments, lean, misses / total


@compiled
def _fill_planes(
    paths: Array,
    flow: Array,
    weights: Array,
    mesh: Array,
    back: Array,
    epipole: Array,
    dt: float,
    due: Array,
    planes: Array,
) -> None:
    height, width = flow.shape[:2]
    speeds, usual = np.empty((height, width), np.float32), 0.0
    for i in range(height):
        for j in range(width):
            speeds[i, j] = _length(paths[i, j, _X], paths[i, j, _Y])
            usual += math.sqrt(speeds[i, j]) / speeds.size  # which a few fast blocks sway little
    for i in range(height):
        for j in range(width):
            if not due[BLOCK * i >> TILE_SHIFT, BLOCK * j >> TILE_SHIFT]:
                continue
            path, row, speed = paths[i, j], flow[i, j], speeds[i, j]
            _, _, across, down = _parallax_at(epipole, i, j, speeds.shape)
            x, y = _middle(j), _middle(i)
            ground_x, ground_y, _ = projected(back, x, y)
            own_x, own_y, _ = projected(back, x + row[U], y + row[V])
            beside, below = paths[i, min(j + 1, width - 1)], paths[min(i + 1, height - 1), j]
            left, above = paths[i, max(j - 1, 0)], paths[max(i - 1, 0), j]
            shear = _length(beside[_X] - left[_X], beside[_Y] - left[_Y])
            shear += _length(below[_X] - above[_X], below[_Y] - above[_Y])
            texture, misfit = row[XX] + row[YY], row[MISFIT]
            values = (
                squashed(path[_X], 8.0),
                squashed(path[_Y], 8.0),
                squashed(speed, 3.0),
                squashed(_length(mesh[i, j, 0] - row[U], mesh[i, j, 1] - row[V]) / dt, 10.0),
                squashed(speed / (usual * usual + 0.2), 5.0),
                f32(speed / (path[_SPEED] + 0.5)),
                squashed(_length(path[_PLANE_X], path[_PLANE_Y]), 10.0),
                squashed(path[_PLANE_X] * across + path[_PLANE_Y] * down, 6.0),
                squashed(abs(path[_PLANE_X] * down - path[_PLANE_Y] * across), 4.0),
                epipole[3],
                squashed(_length(own_x - x, own_y - y) / dt, 15.0),
                squashed(_length(ground_x - x, ground_y - y) / dt, 15.0),
                squashed(shear, 12.0),
                weights[i, j],
                squashed(math.sqrt(max(texture, 0.0)), 5.0),
                squashed(misfit / (texture + 1.0), 0.5),
                squashed((row[UNMOVED_MISFIT] - misfit) / (misfit + 1.0), 2.0),
                squashed(dt, 0.1),
            )
            assign_values(planes[i + 1, j + 1], values)


@compiled
def _length(x: float, y: float) -> float:
    return f32(math.sqrt(f32(x * x + y * y)))
