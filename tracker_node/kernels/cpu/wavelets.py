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
from tracker_node.kernels.cpu.pixels import average_chroma, convert_pair
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, Taps, f32

Filters = tuple[Taps, Taps, int]  # low, high and lead: output k starts at input 2k - lead

_STRIP = 8  # rows of coefficients whose luma is held at a time


@by_rows("bands", 1)
def analyse(
    first: int, last: int, plane: Array, across: Filters, down: Filters, bands: Array
) -> None:
    """One separable level into `bands` (LL, LH, HL, HH), each half the plane, rounded up.

    Taps come as tuples so that their loop unrolls and the loop along the row vectorises.
    """
    (height, width), taps = plane.shape, len(down[0])
    lines, folded = _new_lines(width, across), np.empty((taps, width), np.float32)
    for y in range(first, last):
        top = 2 * y - down[2]
        if 0 <= top <= height - taps:
            rows = plane[top : top + taps]
        else:
            rows = folded
            for tap in range(taps):
                for x in range(width):
                    rows[tap, x] = plane[reflect(top + tap, height), x]
        _filter_rows(rows, across, down, lines, bands, y)


@by_rows("bands", 1)
def analyse_colours(first: int, last: int, image: Array, filters: Filters, bands: Array) -> None:
    """`analyse` of a BGR image's luma, which never leaves the cache. `bands` ends with Cb and Cr.

    The filters' length and lead are even.
    """
    width, shared, lead = image.shape[1], len(filters[0]) - 2, filters[2] >> 1
    lines, sums = _new_lines(width, filters), np.empty((2, width + 1), np.float32)
    luma, held = np.empty((shared + 2 * _STRIP, width), np.float32), 0
    for pair in range(first - lead, last - lead + (shared >> 1)):
        if held == len(luma):
            kept, top = luma[held - shared :].reshape(-1), luma.reshape(-1)
            for i in range(kept.size):
                top[i] = kept[i]
            held = shared
        convert_pair(image, pair, luma[held], luma[held + 1], sums)
        if first <= pair < last:
            average_chroma(sums, bands[-2, pair], bands[-1, pair])
        held += 2
        if held > shared:
            y = pair + lead - (shared >> 1)
            _filter_rows(luma[held - shared - 2 : held], filters, filters, lines, bands, y)


@kernel
def _new_lines(width: int, across: Filters) -> Array:
    """Room for a row's low and high pass, with margins."""
    return np.empty((2, width + 2 * (len(across[0]) + 1)), np.float32)


@kernel
def _filter_rows(
    rows: Array, across: Filters, down: Filters, lines: Array, bands: Array, y: int
) -> None:
    width, margin = rows.shape[1], len(across[0]) + 1
    (down_low, down_high, _), low, high = down, lines[0, margin:], lines[1, margin:]
    for x in range(width):
        smooth = detail = f32(0.0)
        for tap in range(len(down_low)):
            smooth += down_low[tap] * rows[tap, x]
            detail += down_high[tap] * rows[tap, x]
        low[x], high[x] = smooth, detail
    for step in range(margin):
        for outside in (-1 - step, width + step):
            inside = reflect(outside, width)
            lines[0, margin + outside], lines[1, margin + outside] = low[inside], high[inside]
    start = margin - across[2]
    _filter_across(lines[0, start:], across[0], across[1], bands[0, y], bands[2, y])
    _filter_across(lines[1, start:], across[0], across[1], bands[1, y], bands[3, y])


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
