"""Keeping a background that a moving camera sees only in part, and not quite in register."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.canvas import (
    CUBIC,
    LINEAR,
    NEAREST,
    SHOWN,
    cover_of,
    is_inside,
    is_overlaid,
    is_stirred,
    mended,
    projected,
    tolerant_variance,
)
from tracker_node.kernels.cuda import arrays
from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import (
    THREADS,
    block_sum,
    is_first,
    jobs,
    lanes,
)
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import (
    Bytes2,
    Floats1,
    Floats2,
    Floats3,
    InOut,
    Ints2,
    Out,
    kernel,
)
from tracker_node.kernels.types import Array, f32, i32

_SHARPNESS = -0.75  # of OpenCV's cubic kernel, which the CPU warps with


def warp(device: Device, planes: Array, to_source: Array, order: int, repeats_border: bool) -> None:
    source = device.scratch(planes.shape)
    arrays.copy(device, planes, source)
    _warp(device, source, to_source.astype(np.float32), order, repeats_border, planes)


@kernel("planes", axes=2)
def _warp(
    source: Floats3, to_source: Floats2, order: int, repeats_border: bool, planes: Out[Floats3]
) -> None:
    count, height, width = planes.shape
    for job in jobs(count * height):
        plane, y = job // height, job % height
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
    if distance < f32(1.0):
        return (f32(_SHARPNESS + 2) * distance - f32(_SHARPNESS + 3)) * distance * distance + f32(
            1.0
        )
    return f32(_SHARPNESS) * (distance - f32(1.0)) * (distance - f32(2.0)) * (distance - f32(2.0))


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


@kernel("out")
def thumbnail(plane: Floats2, gain: float, factor: int, out: Out[Bytes2]) -> None:
    height, width = plane.shape
    for y in jobs(len(out)):
        for x in lanes(out.shape[1]):
            total = f32(0.0)
            for row in range(y * factor, (y + 1) * factor):
                for column in range(x * factor, (x + 1) * factor):
                    total += plane[min(row, height - 1), min(column, width - 1)]
            out[y, x] = i32(min(abs(total) * gain / f32(factor * factor) + f32(0.5), f32(255.0)))


def stirred_share(
    device: Device,
    luma: Array,
    mean: Array,
    variance: Array,
    gain: float,
    floor: float,
    points: Array,
    boxes: Array,
) -> float:
    share = np.empty(1, np.float32)
    _stirred_share(device, luma, mean, variance, gain, floor, points, boxes, share)
    return float(share[0])


@kernel()
def _stirred_share(
    luma: Floats2,
    mean: Floats2,
    variance: Floats2,
    gain: float,
    floor: float,
    points: Floats2,
    boxes: Ints2,
    share: Out[Floats1],
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    free = stirred = f32(0.0)
    for point in lanes(len(points)):
        x, y, covered = i32(points[point, 0]), i32(points[point, 1]), False
        for box in range(len(boxes)):
            covered |= boxes[box, 0] < x < boxes[box, 2] and boxes[box, 1] < y < boxes[box, 3]
        if not covered:
            free += f32(1.0)
            stirred += f32(is_stirred(luma[y, x], mean[y, x], variance[y, x], gain, floor))
    stirred = block_sum(stirred, room) / max(block_sum(free, room), f32(1.0))
    if is_first():
        share[0] = stirred


@kernel("cover")
def mark_cover(
    to_frame: Floats2, rim: float, overlay: Bytes2, known: InOut[Floats2], cover: Out[Bytes2]
) -> None:
    height, width = cover.shape
    for y in jobs(height):
        for x in lanes(width):
            across, down, _ = projected(to_frame, f32(x), f32(y))
            seen = is_inside(across, down, rim, width, height)
            seen = seen and not is_overlaid(overlay, across, down)
            cover[y, x], known[y, x] = cover_of(seen, known[y, x])


@kernel("cover")
def mend_borders(
    bands: InOut[Floats3], mean: InOut[Floats3], gain: float, cover: Bytes2, shift: int
) -> None:
    for y in jobs(bands.shape[1]):
        for x in lanes(bands.shape[2]):
            code = cover[y << shift, x << shift]
            for band in range(len(bands) if code != SHOWN else 0):
                at = band, y, x
                bands[at], mean[at] = mended(code, bands[at], mean[at], gain)


@kernel("mean", axes=2)
def tolerate_misregistration(mean: Floats3, variance: InOut[Floats3], error: float) -> None:
    count, height, width = mean.shape
    for y in jobs(height):
        above, below = max(y - 1, 0), min(y + 1, height - 1)
        for left in lanes(width - 2):
            x = left + 1
            for band in range(count):
                across = mean[band, y, x + 1] - mean[band, y, left]
                down = mean[band, below, x] - mean[band, above, x]
                variance[band, y, x] = tolerant_variance(variance[band, y, x], across, down, error)
