"""Flow summed along its path. Leaves and waves go back and forth; objects go on."""

import math
from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, by_rows, compiled
from tracker_node.kernels.arithmetic.canvas import BLOCK, is_inside, is_overlaid, projected
from tracker_node.kernels.arithmetic.flow import MISFIT, UNMOVED_MISFIT, XX, XY, YY, U, V
from tracker_node.kernels.arithmetic.velocities import centre_of, weighted
from tracker_node.kernels.types import f32

_PATH_TIME = 0.4  # seconds
# A step that is this far from its path's, in cells and as a share of itself, halves the path.
_BREAK = 0.7
_BREAK_SHARE = 0.3
# A match's noise in squared grey levels, besides its own misfit: a floor, a share of the view's
# typical misfit, and a share of its texture, which aliases.
_LEAST_NOISE = 0.15
_VIEW_NOISE = 0.3
_TEXTURE_NOISE = 0.02
_FALSE_TEXTURE = 0.3  # the share of the misfit that noise adds to a patch's slopes
_RIM = 5.0  # cells from the frame's edge within which a patch is not whole


class Views(NamedTuple):
    """Homographies from the canvas, in float32."""

    to_frame: Array
    to_frame_before: Array
    to_canvas_before: Array


class Paths:
    """For each block of the canvas, the mean velocity of what is there now, in cells a second."""

    def __init__(self, grid: tuple[int, ...], blocks: tuple[int, int]) -> None:
        self._grid = grid[0], grid[1]
        self._paths = np.zeros((*blocks, 3), np.float32)  # the velocity, and the seconds summed

    def extend(
        self, flow: Array, views: Views, overlay: Array, dt: float
    ) -> tuple[Array, Array, Array]:
        """The blocks' velocities, their information, and their misfits. Unseen ones have none."""
        former, self._paths = self._paths, np.zeros_like(self._paths)
        information, misfit = np.empty_like(former), np.zeros(former.shape[:2], np.float32)
        typical = np.sort(flow[::4, ::4, MISFIT], axis=None)
        noise = _LEAST_NOISE + _VIEW_NOISE * float(typical[len(typical) // 2])
        _extend(former, flow, views, overlay, self._grid, dt, self._paths, misfit)
        _inform(self._paths, flow, noise, dt, information)
        return self._paths[..., :2].copy(), information, misfit


@compiled
def _shows(to_frame: Array, overlay: Array, grid: tuple[int, int], x: float, y: float) -> bool:
    x, y, _ = projected(to_frame, x, y)
    return is_inside(x, y, f32(_RIM), grid[1], grid[0]) and not is_overlaid(overlay, x, y)


@by_rows("flow", least_rows=4)
def _extend(
    first: int,
    last: int,
    paths: Array,
    flow: Array,
    views: Views,
    overlay: Array,
    grid: tuple[int, int],
    dt: float,
    extended: Array,
    misfit: Array,
) -> None:
    """Only for the blocks that both frames show."""
    (to_frame, before, back), fading = views, math.exp(-dt / _PATH_TIME)
    for i in range(first, last):
        for j in range(flow.shape[1]):
            x, y, u, v = centre_of(j), centre_of(i), flow[i, j, U], flow[i, j, V]
            if (
                _shows(to_frame, overlay, grid, x, y)
                and _shows(before, overlay, grid, x, y)
                and _shows(before, overlay, grid, x + u, y + v)
            ):
                x, y, _ = projected(back, x + u, y + v)
                vx, vy, seconds = _sample(paths, x, y)
                allowed = _BREAK + _BREAK_SHARE * math.sqrt(u * u + v * v)
                swerve = ((vx * dt + u) ** 2 + (vy * dt + v) ** 2) / allowed**2
                kept = seconds * fading / (1 + swerve * swerve)
                extended[i, j, 0] = (vx * kept - u) / (kept + dt)
                extended[i, j, 1] = (vy * kept - v) / (kept + dt)
                extended[i, j, 2], misfit[i, j] = kept + dt, flow[i, j, MISFIT]


@compiled
def _sample(paths: Array, x: float, y: float) -> tuple[float, float, float]:
    """Bilinear, at a place in cells."""
    x, y = (x - centre_of(0)) / BLOCK, (y - centre_of(0)) / BLOCK
    vx = vy = seconds = 0.0
    if 0 <= x < paths.shape[1] - 1 and 0 <= y < paths.shape[0] - 1:
        for corner in range(4):
            i, j = int(y) + (corner >> 1), int(x) + (corner & 1)
            share = (1 - abs(y - i)) * (1 - abs(x - j))
            vx, vy = vx + share * paths[i, j, 0], vy + share * paths[i, j, 1]
            seconds += share * paths[i, j, 2]
    return vx, vy, seconds


@by_rows("flow", least_rows=4)
def _inform(
    first: int,
    last: int,
    paths: Array,
    flow: Array,
    least_noise: float,
    dt: float,
    information: Array,
) -> None:
    """The structure tensor over the noise. A path's error is only that of its two ends."""
    for i in range(first, last):
        for j in range(flow.shape[1]):
            row, out, seconds = flow[i, j], information[i, j], paths[i, j, 2]
            middle, skew = 0.5 * (row[XX] + row[YY]), 0.5 * (row[XX] - row[YY])
            radius = math.sqrt(skew * skew + row[XY] ** 2) + 1e-6
            false = _FALSE_TEXTURE * (row[MISFIT] + 0.1)
            larger, smaller = max(middle + radius - false, 0.0), max(middle - radius - false, 0.0)
            scale = seconds**2 / (row[MISFIT] + least_noise + 2 * _TEXTURE_NOISE * middle)
            middle, turn = scale * (larger + smaller) / 2, scale * (larger - smaller) / (2 * radius)
            out[0], out[1], out[2] = middle + turn * skew, turn * row[XY], middle - turn * skew
            if row[U] ** 2 + row[V] ** 2 > 1:
                # Slopes say little of a long step: it counts only by how much better it fits.
                velocity = paths[i, j, 0], paths[i, j, 1]
                gained = scale * max(row[UNMOVED_MISFIT] - row[MISFIT], 0.0) / dt**2
                kept = min(gained / (weighted(out, velocity, velocity) + 1e-6), 1.0)
                out[0], out[1], out[2] = kept * out[0], kept * out[1], kept * out[2]
