"""Resampling planes through a homography."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.canvas import CUBIC, NEAREST, cubic_weight, projected
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.simd import pointer_to
from tracker_node.kernels.cpu.stretches import (
    ACROSS,
    DOWN,
    WEIGHT_ROWS,
    find_stretches,
    resample_row,
)
from tracker_node.kernels.cpu.vectors import LANES
from tracker_node.kernels.types import Array, f32, i32

_REACH = 2  # cells outside the plane from which all is border
_MARGIN = _REACH + 2


def warp(planes: Array, to_source: Array, order: int, repeats_border: bool) -> None:
    """Give each place p, in place, the value from to_source(p). Outside is the border, or 0."""
    count, height, width = planes.shape
    shape = count, height + 2 * _MARGIN, width + 2 * _MARGIN
    padded = np.empty(math.prod(shape) + LANES, np.float32)[:-LANES].reshape(shape)
    _pad(planes, repeats_border, padded)
    _resample(padded, to_source.astype(np.float32), order, planes)


@kernel
def _pad(planes: Array, repeats_border: bool, padded: Array) -> None:
    count, height, width = planes.shape
    border = f32(repeats_border)
    for plane in range(count):
        for y in range(padded.shape[1]):
            nearest = min(max(y - _MARGIN, 0), height - 1)
            values, row, inside = (
                planes[plane, nearest],
                padded[plane, y],
                padded[plane, y, _MARGIN:],
            )
            scale = f32(1.0) if nearest == y - _MARGIN else border
            for x in range(width):
                inside[x] = scale * values[x]
            for x in range(_MARGIN):
                row[x], inside[width + x] = border * values[0], border * values[width - 1]


@kernel
def _resample(padded: Array, to_source: Array, order: int, planes: Array) -> None:
    (count, height, width), pitch, homography = planes.shape, padded.shape[2], to_source.copy()
    if (homography[:, :2] == np.eye(3, 2)).all() and (homography[:, 2] % 1 == 0).all():
        order = NEAREST
    lead, corner = f32(0.5 if order == NEAREST else 0.0), (_MARGIN - (order == CUBIC)) * (pitch + 1)
    offsets, ends = np.empty(width, np.int32), np.empty(width + 1, np.int32)
    weights, line = (
        np.zeros((WEIGHT_ROWS, width + LANES), np.float32),
        np.empty(width + LANES, np.float32),
    )
    across, down = weights[ACROSS], weights[DOWN]
    for y in range(planes.shape[1]):
        for x in range(width):
            u, v, _ = projected(homography, f32(i32(x)), f32(y))
            u = min(max(f32(-_REACH), u + lead), f32(width - 1 + _REACH))
            v = min(max(f32(-_REACH), v + lead), f32(height - 1 + _REACH))
            left, top = np.floor(u), np.floor(v)
            offsets[x] = i32(top) * i32(pitch) + i32(left) + i32(corner - x)
            across[x], down[x] = u - left, v - top
        for tap in range(4 if order == CUBIC else 0):
            for x in range(width):
                weights[tap, x] = cubic_weight(abs(across[x] + f32(1 - tap)))
                weights[4 + tap, x] = cubic_weight(abs(down[x] + f32(1 - tap)))
        stretches = find_stretches(offsets, ends)
        for plane in range(count):
            source = pointer_to(padded, plane * padded.shape[1] * pitch)
            resample_row(source, pitch, offsets, stretches, weights, order, line)
            out = planes[plane, y]
            for x in range(width):
                out[x] = line[x]
