"""Keeping a background that a moving camera sees only in part, and not quite in register."""

import numpy as np

from tracker_node.kernels.arithmetic.canvas import (
    SHOWN,
    cover_of,
    grey_level,
    is_inside,
    is_overlaid,
    is_stirred,
    mended,
    projected,
    tolerant_variance,
)
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import THREADS, block_sum, is_first, jobs, lanes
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
from tracker_node.kernels.types import f32, i32


@kernel("out")
def thumbnail(plane: Floats2, gain: float, factor: int, out: Out[Bytes2]) -> None:
    height, width = plane.shape
    for y in jobs(len(out)):
        for x in lanes(out.shape[1]):
            total = f32(0.0)
            for row in range(y * factor, (y + 1) * factor):
                for column in range(x * factor, (x + 1) * factor):
                    total += plane[min(row, height - 1), min(column, width - 1)]
            out[y, x] = grey_level(total, gain / f32(factor * factor))


@kernel()
def stirred_share(
    luma: Floats2,
    mean: Floats2,
    variance: Floats2,
    exposure: Floats1,
    floor: float,
    points: Floats2,
    boxes: Ints2,
    share: Out[Floats1],
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    free, stirred, gain = f32(0.0), f32(0.0), exposure[0]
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


@kernel("bands", 1)
def mend_borders(
    bands: InOut[Floats3], mean: InOut[Floats3], gain: float, cover: Bytes2, shift: int
) -> None:
    for y in jobs(bands.shape[1]):
        for x in lanes(bands.shape[2]):
            code = cover[y << shift, x << shift]
            for band in range(len(bands) if code != SHOWN else 0):
                at = band, y, x
                bands[at], mean[at] = mended(code, bands[at], mean[at], gain)


@kernel("mean", 1)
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
