"""Wavelet analysis steps."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tracker_node.kernels.arithmetic.filtering import (
    MAD_TO_SIGMA,
    NOISE_SAMPLES,
    median_of_nine,
    oriented_magnitudes,
    reflect,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.pixels import convert_pair
from tracker_node.kernels.cpu.vectors import LANES, Vectors
from tracker_node.kernels.types import Array, Taps, f32

Filters = tuple[Taps, Taps, int]  # low, high and lead: output k starts at input 2k - lead

_STRIP = 8  # rows of coefficients whose luma is held at a time


@kernel
def analyse(plane: Array, across: Filters, down: Filters, bands: Array) -> None:
    """One separable level into `bands` (LL, LH, HL, HH), each half the plane, rounded up."""
    (height, width), taps = plane.shape, len(down[0])
    (lines, margin), folded = _new_lines(width, across), np.empty((taps, width), np.float32)
    whole = np.zeros((2, width + 1), np.float32)
    for y in range(bands.shape[1]):
        top = 2 * y - down[2]
        if 0 <= top <= height - taps:
            rows = plane[top : top + taps]
        else:
            rows = folded
            for tap in range(taps):
                for x in range(width):
                    rows[tap, x] = plane[reflect(top + tap, height), x]
        _filter_down(rows, 0, down, whole[0, :width], whole[1, :width])
        for line in range(2):
            values, even, odd = whole[line], lines[line, 0, margin:], lines[line, 1, margin:]
            for x in range(bands.shape[2]):
                even[x], odd[x] = values[2 * x], values[2 * x + 1]
        _filter_across(lines, margin, width, across, bands, y)


@kernel
def analyse_colours(image: Array, filters: Filters, bands: Array) -> None:
    """`analyse` of a BGR image's luma, which never leaves the cache. `bands` ends with Cb and Cr.

    The filters' length and lead are even.
    """
    width, (_, rows, cells) = image.shape[1], bands.shape
    shared, lead = len(filters[0]) - 2, filters[2] >> 1
    (lines, margin), spare = _new_lines(width, filters), np.empty(cells, np.float32)
    luma, held = np.empty((shared + 2 * _STRIP, 2 * cells), np.float32), 0
    for pair in range(-lead, rows - lead + (shared >> 1)):
        if held == len(luma):
            kept, top = luma[held - shared :].reshape(-1), luma.reshape(-1)
            for i in range(kept.size):
                top[i] = kept[i]
            held = shared
        cb, cr = (bands[-2, pair], bands[-1, pair]) if 0 <= pair < rows else (spare, spare)
        convert_pair(image, pair, luma[held : held + 2].reshape(2, 2, cells), cb, cr)
        held += 2
        if held > shared:
            for phase in range(2):
                low, high = lines[0, phase, margin:-margin], lines[1, phase, margin:-margin]
                _filter_down(luma[held - shared - 2 : held], phase * cells, filters, low, high)
            _filter_across(lines, margin, width, filters, bands, pair + lead - (shared >> 1))


@kernel
def _new_lines(width: int, across: Filters) -> tuple[Array, int]:
    """Room for a row's low and high pass, and its margin.

    Each has its even values apart from its odd ones, so that a filter reads both without gaps.
    """
    margin = (len(across[0]) // (2 * LANES) + 1) * LANES  # whole vectors, so that rows are aligned
    return np.empty((2, 2, (width + 1) // 2 + 2 * margin), np.float32), margin


@kernel
def _filter_down(rows: Array, start: int, down: Filters, low: Array, high: Array) -> None:
    for x in range(low.size):
        low[x], high[x] = _filtered(down, (rows[0], rows[1]), start + x, 2 * rows.shape[1])


@kernel
def _filter_across(
    lines: Array, margin: int, width: int, across: Filters, bands: Array, y: int
) -> None:
    for step in range(min(-across[2], 0), max(len(across[0]) - across[2] - 1, 0)):
        outside = step if step < 0 else width + step
        inside = reflect(outside, width)
        for line in range(2):
            value = lines[line, inside & 1, margin + (inside >> 1)]
            lines[line, outside & 1, margin + (outside >> 1)] = value
    start = 2 * margin - across[2]
    for line in range(2):
        leading, trailing = lines[line, start & 1, start >> 1 :], lines[line, ~start & 1]
        trailing, low, high = trailing[(start + 1) >> 1 :], bands[line, y], bands[2 + line, y]
        for x in range(low.size):
            low[x], high[x] = _filtered(across, (leading, trailing), x, 1)


@intrinsic  # type: ignore[untyped-decorator]
def _filtered(_: Any, filters: Any, phases: Any, index: Any, step: Any) -> Any:
    """The low and the high pass. The taps take turns at the two `phases`, from `index` by `step`.

    LLVM unrolls a loop over a few taps only, and then leaves the loop along the row unvectorised.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        vectors, values = Vectors(context, builder), []
        starts = vectors.starts(signature.args[1], given[1], given[2])
        for tap in range(len(filters[0])):
            offset = builder.mul(given[3], given[3].type(tap >> 1))
            values.append(builder.load(builder.gep(starts[tap & 1], [offset])))
        both = cgutils.unpack_tuple(builder, given[0], 2)
        sums = [vectors.dot(cgutils.unpack_tuple(builder, taps), values) for taps in both]
        return context.make_tuple(builder, signature.return_type, sums)

    return types.UniTuple(types.float32, 2)(filters, phases, types.int64, types.int64), generate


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
