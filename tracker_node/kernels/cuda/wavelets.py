"""Wavelet analysis steps."""

import numpy as np

from tracker_node.kernels.arithmetic.filtering import (
    MAD_TO_SIGMA,
    NOISE_SAMPLES,
    filter_line,
    median_of_nine,
    oriented_magnitudes,
    reflect,
)
from tracker_node.kernels.arithmetic.indices import steps_in
from tracker_node.kernels.cuda import arrays, colour
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import SPAN, THREADS, block_sum, cells, is_first, jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel, thread_kernel
from tracker_node.kernels.signatures import Floats1, Floats2, Floats3, Floats4, InOut, Ints2, Out
from tracker_node.kernels.types import Array, Taps, f32, i32

_LONGEST_FILTER = 102  # coif17's
_TILE = 2 * SPAN + _LONGEST_FILTER


def analyse(
    device: Device,
    plane: Array,
    across: tuple[Taps, Taps, int],
    down: tuple[Taps, Taps, int],
    bands: Array,
) -> None:
    filters = *across[:2], *down[:2]
    # Every thread reads them again and again, and on a Jetson a host table may not be cached.
    if filters not in device.constants:
        device.constants[filters] = device.empty((len(filters), len(across[0])), np.float32)
        arrays.copy(device, np.array(filters, np.float32), device.constants[filters])
    _analyse(device, plane, device.constants[filters], (across[2], down[2]), bands[:4])


def analyse_colours(
    device: Device, image: Array, taps: tuple[Taps, Taps, int], bands: Array
) -> None:
    luma = device.scratch(image.shape[:2])
    colour.to_luma_and_chroma(device, image, luma, bands[-2:])
    analyse(device, luma, taps, taps, bands)


@kernel("bands", 1)
def _analyse(plane: Floats2, taps: Floats2, leads: tuple[int, int], bands: Out[Floats3]) -> None:
    """The filters down the columns fill a shared tile, from which those along the row read."""
    low = cuda.shared.array(_TILE, np.float32)
    high = cuda.shared.array(_TILE, np.float32)
    (height, width), length = plane.shape, taps.shape[1]
    for y in jobs(bands.shape[1]):
        for first in range(0, bands.shape[2], SPAN):
            count = min(SPAN, bands.shape[2] - first)
            for i in lanes(2 * count + length - 2):
                column = reflect(2 * first - leads[0] + i, width)
                smooth = detail = f32(0.0)
                for tap in range(length):
                    value = plane[reflect(2 * y - leads[1] + tap, height), column]
                    smooth, detail = smooth + taps[2, tap] * value, detail + taps[3, tap] * value
                low[i], high[i] = smooth, detail
            cuda.syncthreads()
            for i in lanes(count):
                for band in range(2):
                    bands[2 * band, y, first + i] = filter_line(low, 2 * i, taps[band])
                    bands[2 * band + 1, y, first + i] = filter_line(high, 2 * i, taps[band])
            cuda.syncthreads()


def remove_outliers(device: Device, plane: Array, sigmas: float, out: Array) -> None:
    limit, pixels, medians = device.scratch((1,)), plane.reshape(plane.size), out.reshape(out.size)
    _take_medians(device, plane, out)
    _judge_noise(device, pixels, medians, sigmas * MAD_TO_SIGMA, limit)
    _keep_inliers(device, pixels, limit, medians)


@kernel("out")
def _take_medians(plane: Floats2, out: Out[Floats2]) -> None:
    height, width = plane.shape
    for y in jobs(height):
        above, level, below = plane[max(y - 1, 0)], plane[y], plane[min(y + 1, height - 1)]
        for x in lanes(width):
            out[y, x] = median_of_nine(above, level, below, min(max(x - 1, 0), width - 3))


@kernel()
def _judge_noise(pixels: Floats1, medians: Floats1, scale: float, limit: Out[Floats1]) -> None:
    """`scale` times the median distance of a sample of pixels from their medians, by bisection."""
    room = cuda.shared.array(THREADS, np.int32)
    step, low, high = pixels.size // NOISE_SAMPLES | 1, f32(0.0), f32(256.0)
    samples = steps_in(0, pixels.size, step)
    for _ in range(14):
        guess, below = f32(0.5) * (low + high), 0
        for i in lanes(samples):
            below += i32(abs(pixels[i * step] - medians[i * step]) <= guess)
        low, high = (low, guess) if 2 * block_sum(below, room) >= samples else (guess, high)
    if is_first():
        limit[0] = scale * high


@thread_kernel("medians")
def _keep_inliers(pixels: Floats1, limit: Floats1, medians: InOut[Floats1]) -> None:
    for i in cells(pixels.size):
        if abs(pixels[i] - medians[i]) <= limit[0]:
            medians[i] = pixels[i]


@kernel("trees", 1, 2)
def combine_trees(trees: Floats4, order: Ints2, bands: InOut[Floats3]) -> None:
    for job in jobs(4 * bands.shape[1]):
        y, quadrant = job >> 2, job & 3
        for x in lanes(bands.shape[2]):
            aa, ab = trees[0, quadrant, y, x], trees[1, quadrant, y, x]
            ba, bb = trees[2, quadrant, y, x], trees[3, quadrant, y, x]
            if quadrant == 0:
                bands[0, y, x] = f32(0.25) * (aa + ab + ba + bb)
            else:
                first, second = order[quadrant - 1, 0], order[quadrant - 1, 1]
                bands[first, y, x], bands[second, y, x] = oriented_magnitudes(aa, ab, ba, bb)
