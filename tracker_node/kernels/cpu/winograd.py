"""3 x 3 layers by Winograd's F(2 x 2, 3 x 3): 16 products for four places, in place of 36.

The inputs and the filters are transformed, multiplied point by point, and transformed back. Each
transform is applied along the rows and then down the columns.
"""

from typing import Any

import numpy as np

from tracker_node.kernels.arithmetic.network import GROUP
from tracker_node.kernels.cpu.jit import inner_kernel, kernel
from tracker_node.kernels.cpu.products import ABREAST, sum_abreast
from tracker_node.kernels.cpu.simd import at_least, load, pointer_to, store
from tracker_node.kernels.cpu.vectors import LANES, stack_floats
from tracker_node.kernels.types import Array, f32

_POINTS = 16
_SUMS = ABREAST * _POINTS * GROUP


@kernel
def convolve_square(
    source: Array, weights: Array, floor: float, due: Array, shift: int, out: Array
) -> None:
    """As `convolve`, where the `source` has the rows and columns of `out`."""
    (rows, pitch, channels), inputs = out.shape, weights.shape[1] // 9
    filters, room = _transformed_filters(weights), np.empty(ABREAST * _POINTS * inputs, np.float32)
    taps, starts = np.arange(inputs, dtype=np.int32), np.arange(ABREAST) * _POINTS * inputs
    corners, sums = _due_corners(due, shift, rows - 2, pitch - 2), stack_floats(_SUMS)
    for first in range(0, len(corners), ABREAST):
        count = min(ABREAST, len(corners) - first)
        for k in range(ABREAST):
            own = first + min(k, count - 1)
            at, target = (corners[own, 0], corners[own, 1]), pointer_to(room, starts[k])
            _transform_inputs(pointer_to(source, 0), (rows, pitch, inputs), at, target)
        for group in range(len(weights)):
            bias = pointer_to(weights, ((group + 1) * weights.shape[1] - 1) * GROUP)
            for point in range(_POINTS):
                # All four results take point 1, 1 once, so it carries the bias.
                start = load(bias, 0, GROUP) * f32(point == 5)
                table = pointer_to(filters, (group * _POINTS + point) * inputs * GROUP)
                values = pointer_to(room, point * inputs)
                for k, each in enumerate(sum_abreast(values, starts, 0, taps, table, start, False)):
                    store(sums, (k * _POINTS + point) * GROUP, each)
            for k in range(count):
                top, left = corners[first + k, 0], corners[first + k, 1]
                four = _transformed_back(pointer_to(sums, k * _POINTS * GROUP))
                for corner, each in enumerate(four):
                    i, j = top + (corner >> 1), left + (corner & 1)
                    if i < rows - 2 and j < pitch - 2 and due[i >> shift, j >> shift]:
                        place = pointer_to(out, ((i + 1) * pitch + j + 1) * channels)
                        store(place, group * GROUP, at_least(each, floor))


@inner_kernel
def _due_corners(due: Array, shift: int, height: int, width: int) -> Array:
    """The first row and column of each 2 x 2 places of which any is due."""
    corners, count = np.empty(((height + 1 >> 1) * (width + 1 >> 1), 2), np.int64), 0
    for i in range(0, height, 2):
        upper, lower = due[i >> shift], due[min(i + 1, height - 1) >> shift]
        for j in range(0, width, 2):
            left, right = j >> shift, min(j + 1, width - 1) >> shift
            if upper[left] | upper[right] | lower[left] | lower[right]:
                corners[count, 0], corners[count, 1], count = i, j, count + 1
    return corners[:count]


@inner_kernel
def _transformed_filters(weights: Array) -> Array:
    inputs = weights.shape[1] // 9
    filters, step = np.empty((len(weights), _POINTS, inputs, GROUP), np.float32), inputs * GROUP
    for group in range(len(weights)):
        for at in range(0, step, LANES):
            taps = pointer_to(weights, group * weights.shape[1] * GROUP + at)
            out = pointer_to(filters, group * _POINTS * step + at)
            for row in range(3):
                _transform_filter(pointer_to(taps, 3 * row * step), step, out, 4 * row * step)
            for column in range(4):
                _transform_filter(pointer_to(out, column * step), 4 * step, out, column * step)
    return filters


@inner_kernel
def _transform_filter(taps: Any, step: int, out: Any, at: int) -> None:
    a, b, c = load(taps, 0, LANES), load(taps, step, LANES), load(taps, 2 * step, LANES)
    _store_four(out, at, step, (a, (a + b + c) * f32(0.5), (a - b + c) * f32(0.5), c))


@inner_kernel
def _transform_inputs(source: Any, shape: tuple[int, ...], at: tuple[int, int], out: Any) -> None:
    """Past an odd side it reads the border again, for results that are not kept."""
    (rows, pitch, inputs), (top, left) = shape, at
    line, last = pitch * inputs, min(3, pitch - 1 - left) * inputs
    for lane in range(0, inputs, LANES):
        corner = pointer_to(source, top * line + left * inputs + lane)
        a, b = _along(corner, 0, inputs, last), _along(corner, line, inputs, last)
        c = _along(corner, 2 * line, inputs, last)
        d = _along(corner, min(3, rows - 1 - top) * line, inputs, last)
        for k in range(4):
            _store_four(out, lane + k * inputs, 4 * inputs, _of_inputs(a[k], b[k], c[k], d[k]))


@inner_kernel
def _along(corner: Any, at: int, step: int, last: int) -> Any:
    a, b = load(corner, at, LANES), load(corner, at + step, LANES)
    return _of_inputs(a, b, load(corner, at + 2 * step, LANES), load(corner, at + last, LANES))


@inner_kernel
def _of_inputs(a: Any, b: Any, c: Any, d: Any) -> Any:
    return a - c, b + c, c - b, b - d


@inner_kernel
def _store_four(out: Any, at: int, step: int, four: Any) -> None:
    for k in range(4):
        store(out, at + k * step, four[k])


@inner_kernel
def _transformed_back(sums: Any) -> Any:
    a, b, c, d = _pair(sums, 0), _pair(sums, 4), _pair(sums, 8), _pair(sums, 12)
    return a[0] + b[0] + c[0], a[1] + b[1] + c[1], b[0] - c[0] - d[0], b[1] - c[1] - d[1]


@inner_kernel
def _pair(sums: Any, point: int) -> Any:
    a, b = load(sums, point * GROUP, GROUP), load(sums, (point + 1) * GROUP, GROUP)
    c, d = load(sums, (point + 2) * GROUP, GROUP), load(sums, (point + 3) * GROUP, GROUP)
    return a + b + c, b - c - d
