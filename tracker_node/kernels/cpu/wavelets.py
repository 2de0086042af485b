"""Wavelet analysis steps."""

import numpy as np

from tracker_node.kernels.arithmetic.filtering import filter_line, reflect
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, Taps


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
    for y in range(bands.shape[1]):
        low[:] = high[:] = 0.0
        for tap in range(len(down_low)):
            row = plane[reflect(2 * y - down_lead + tap, height)]
            low_tap, high_tap = down_low[tap], down_high[tap]
            for x in range(width):
                pixel = row[x]
                low_inside[x] += low_tap * pixel
                high_inside[x] += high_tap * pixel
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
