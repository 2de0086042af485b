"""Resampling planes through a homography."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.canvas import CUBIC, LINEAR, NEAREST, cubic_weight, projected
from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.cuda import arrays
from tracker_node.kernels.cuda.api import device_function
from tracker_node.kernels.cuda.blocks import jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import Floats2, Floats3, Out
from tracker_node.kernels.types import Array, f32, i32


def warp(device: Device, planes: Array, to_source: Array, order: int, repeats_border: bool) -> None:
    source = device.scratch(planes.shape)
    arrays.copy(device, planes, source)
    _warp(device, source, to_source.astype(np.float32), order, repeats_border, planes)


@kernel("planes", 0, 1)
def _warp(
    source: Floats3, to_source: Floats2, order: int, repeats_border: bool, planes: Out[Floats3]
) -> None:
    count, height, width = planes.shape
    for job in jobs(count * height):
        plane, y = unravel(job, height)
        for x in lanes(width):
            across, down, _ = projected(to_source, f32(x), f32(y))
            # Far outside all is alike, and a whole number must be able to hold the place.
            across = min(max(across, f32(-4.0)), f32(width + 4))
            down = min(max(down, f32(-4.0)), f32(height + 4))
            planes[plane, y, x] = _interpolated(source[plane], across, down, order, repeats_border)


@device_function
def _weight(distance: float, order: int) -> float:
    if order != CUBIC:
        return f32(1.0) - distance if order == LINEAR else f32(1.0)
    return cubic_weight(distance)


@device_function
def _interpolated(plane: Array, x: float, y: float, order: int, repeats_border: bool) -> float:
    taps, lead = max(2 * order, 1), f32(0.5) if order == NEAREST else f32(1 - order)
    left, top, total = i32(math.floor(x + lead)), i32(math.floor(y + lead)), f32(0.0)
    for row in range(top, top + taps):
        for column in range(left, left + taps):
            at = min(max(row, 0), plane.shape[0] - 1), min(max(column, 0), plane.shape[1] - 1)
            if repeats_border or (at[0] == row and at[1] == column):
                weight = _weight(abs(f32(row) - y), order) * _weight(abs(f32(column) - x), order)
                total += weight * plane[at]
    return total
