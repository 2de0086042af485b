"""Keeping a background that a moving camera sees only in part, and not quite in register."""

from tracker_node.kernels.arithmetic.canvas import (
    SHOWN,
    grey_level,
    mended,
    nearest_byte,
    tolerant_variance,
)
from tracker_node.kernels.cuda.blocks import jobs, lanes
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import Bytes2, Floats2, Floats3, InOut, Out
from tracker_node.kernels.types import f32


@kernel("out")
def thumbnail(plane: Floats2, factor: int, out: Out[Bytes2]) -> None:
    height, width = plane.shape
    for y in jobs(len(out)):
        for x in lanes(out.shape[1]):
            total = f32(0.0)
            for row in range(y * factor, (y + 1) * factor):
                for column in range(x * factor, (x + 1) * factor):
                    total += plane[min(row, height - 1), min(column, width - 1)]
            out[y, x] = grey_level(total, f32(1.0) / f32(factor * factor))


@kernel("out")
def unwarp(cells: Bytes2, to_cells: Floats2, scale: int, out: Out[Bytes2]) -> None:
    for y in jobs(len(out)):
        for x in lanes(out.shape[1]):
            out[y, x] = scale * nearest_byte(cells, to_cells, x, y)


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
