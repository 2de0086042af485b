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
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, Taps, f32


@kernel
def analyse(
    plane: Array, across: tuple[Taps, Taps, int], down: tuple[Taps, Taps, int], bands: Array
) -> None:
    """One separable level into `bands` (LL, LH, HL, HH), each half the plane, rounded up.

    A direction's filters are (low, high, lead): output k starts at input 2k - lead. Taps come as
    tuples so that their loop unrolls and the loop along the row vectorises.
    """
    height, width = plane.shape
    across_low, across_high, across_lead = across
    down_low, down_high, down_lead = down
    margin = len(across_low) + 1
    low = np.empty(width + 2 * margin, np.float32)
    high = np.empty(width + 2 * margin, np.float32)
    low_inside, high_inside = low[margin:], high[margin:]
    low_start, high_start = low[margin - across_lead :], high[margin - across_lead :]
    taps = len(down_low)
    folded = np.empty((taps, width), np.float32)
    for y in range(bands.shape[1]):
        top = 2 * y - down_lead
        if 0 <= top <= height - taps:
            rows = plane[top : top + taps]
        else:
            rows = folded
            for tap in range(taps):
                for x in range(width):
                    rows[tap, x] = plane[reflect(top + tap, height), x]
        for x in range(width):
            smooth = detail = f32(0.0)
            for tap in range(len(down_low)):
                smooth += down_low[tap] * rows[tap, x]
                detail += down_high[tap] * rows[tap, x]
            low_inside[x], high_inside[x] = smooth, detail
        for step in range(margin):
            for outside in (-1 - step, width + step):
                low[margin + outside] = low_inside[reflect(outside, width)]
                high[margin + outside] = high_inside[reflect(outside, width)]
        _filter_across(low_start, across_low, across_high, bands[0, y], bands[2, y])
        _filter_across(high_start, across_low, across_high, bands[1, y], bands[3, y])


@kernel
def _filter_across(line: Array, low_taps: Taps, high_taps: Taps, low: Array, high: Array) -> None:
    for x in range(low.size):
        low[x], high[x] = filter_line(line, 2 * x, low_taps), filter_line(line, 2 * x, high_taps)


@kernel
def remove_outliers(plane: Array, sigmas: float, out: Array) -> None:
    """Put its 3 x 3 median in the place of each pixel that lies `sigmas` deviations from it."""
    height, width = plane.shape
    for y in range(height):
        above, level, below = plane[max(y - 1, 0)], plane[y], plane[min(y + 1, height - 1)]
        medians = out[y, 1:]
        for x in range(width - 2):
            medians[x] = median_of_nine(above, level, below, x)
        out[y, 0], out[y, -1] = out[y, 1], out[y, -2]
    pixels, medians = plane.reshape(-1), out.reshape(-1)
    step = pixels.size // NOISE_SAMPLES | 1
    limit = f32(sigmas * MAD_TO_SIGMA * _middle(np.abs(pixels[::step] - medians[::step])))
    for i in range(pixels.size):
        medians[i] = medians[i] if abs(pixels[i] - medians[i]) > limit else pixels[i]


@kernel
def _middle(values: Array) -> float:
    """The median of grey-level distances, by bisection."""
    low, high = f32(0.0), f32(256.0)
    for _ in range(14):
        guess, below = f32(0.5) * (low + high), 0
        for i in range(values.size):
            below += values[i] <= guess
        low, high = (low, guess) if 2 * below >= values.size else (guess, high)
    return high


@kernel
def combine_trees(trees: Array, order: Array, bands: Array) -> None:
    """From `trees` (4, 4, rows, columns) to the mean approximation and six oriented magnitudes.

    `order` (3, 2) gives the places in `bands` of the two directions in LH, HL and HH.
    """
    for quadrant in range(4):
        aa, ab = trees[0, quadrant].reshape(-1), trees[1, quadrant].reshape(-1)
        ba, bb = trees[2, quadrant].reshape(-1), trees[3, quadrant].reshape(-1)
        if quadrant == 0:
            low = bands[0].reshape(-1)
            for i in range(low.size):
                low[i] = f32(0.25) * (aa[i] + ab[i] + ba[i] + bb[i])
        else:
            first = bands[order[quadrant - 1, 0]].reshape(-1)
            second = bands[order[quadrant - 1, 1]].reshape(-1)
            for i in range(first.size):
                first[i], second[i] = oriented_magnitudes(aa[i], ab[i], ba[i], bb[i])
