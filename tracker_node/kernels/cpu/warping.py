"""Resampling planes through a homography.

Ours are close to a shift, so a row falls into a few stretches whose sources lie side by side too.
Those are read as vectors, and all planes share the places and the weights.
"""

import math

import numpy as np

from tracker_node.kernels.arithmetic.canvas import CUBIC, LINEAR, NEAREST, cubic_weight, projected
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32, i32

_REACH = 2  # cells outside the plane from which all is border
_MARGIN = _REACH + 2
_RUN = 32  # a stretch runs over to a multiple of this, which spares its loop a slow scalar end


def warp(planes: Array, to_source: Array, order: int, repeats_border: bool) -> None:
    """Give each place p, in place, the value from to_source(p). Outside is the border, or 0."""
    count, height, width = planes.shape
    shape = count, height + 2 * _MARGIN, width + 2 * _MARGIN
    padded = np.empty(math.prod(shape) + _RUN, np.float32)[:-_RUN].reshape(shape)
    _pad(planes, repeats_border, padded)
    _resample(padded, to_source.astype(np.float32), order, planes)


@kernel
def _pad(planes: Array, repeats_border: bool, padded: Array) -> None:
    count, height, width = planes.shape
    border = f32(repeats_border)
    for plane in range(count):
        for y in range(padded.shape[1]):
            nearest = min(max(y - _MARGIN, 0), height - 1)
            values, row, inside = (
                planes[plane, nearest],
                padded[plane, y],
                padded[plane, y, _MARGIN:],
            )
            scale = f32(1.0) if nearest == y - _MARGIN else border
            for x in range(width):
                inside[x] = scale * values[x]
            for x in range(_MARGIN):
                row[x], inside[width + x] = border * values[0], border * values[width - 1]


@kernel
def _resample(padded: Array, to_source: Array, order: int, planes: Array) -> None:
    (count, height, width), pitch, homography = planes.shape, padded.shape[2], to_source.copy()
    if (homography[:, :2] == np.eye(3, 2)).all() and (homography[:, 2] % 1 == 0).all():
        order = NEAREST
    lead, corner = f32(0.5 if order == NEAREST else 0.0), (_MARGIN - (order == CUBIC)) * (pitch + 1)
    offsets, ends = np.empty(width, np.int32), np.empty(width + 1, np.int32)
    breaks, weights = (
        np.zeros(width + -width % 8, np.uint8),
        np.zeros((8, width + _RUN), np.float32),
    )
    rows = np.zeros((3, width + _RUN), np.float32)
    across, down, line = rows[0], rows[1], rows[2]
    for y in range(planes.shape[1]):
        for x in range(width):
            u, v, _ = projected(homography, f32(i32(x)), f32(y))
            u = min(max(f32(-_REACH), u + lead), f32(width - 1 + _REACH))
            v = min(max(f32(-_REACH), v + lead), f32(height - 1 + _REACH))
            left, top = np.floor(u), np.floor(v)
            offsets[x] = i32(top) * i32(pitch) + i32(left) + i32(corner - x)
            across[x], down[x] = u - left, v - top
        for tap in range(4 if order == CUBIC else 0):
            for x in range(width):
                weights[tap, x] = cubic_weight(abs(across[x] + f32(1 - tap)))
                weights[4 + tap, x] = cubic_weight(abs(down[x] + f32(1 - tap)))
        stretches = _find_stretches(offsets, breaks, ends)
        for plane in range(count):
            source, start = padded[plane:].reshape(-1), 0
            for end in ends[:stretches]:
                values, length = source[offsets[start] + start :], (end - start - 1 | _RUN - 1) + 1
                out = line[start : start + length]
                if order == NEAREST:
                    _copy(values, out)
                elif order == LINEAR:
                    _blend(values, values[pitch:], across[start:], down[start:], out)
                else:
                    _blend_cubic(values, pitch, weights, start, out)
                start = end
            _copy(line, planes[plane, y])


@kernel
def _find_stretches(offsets: Array, breaks: Array, ends: Array) -> int:
    count, words, following = 0, breaks.view(np.uint64), offsets[1:]
    for x in range(following.size):
        breaks[x] = offsets[x] != following[x]
    for word in range(words.size):
        if words[word]:
            for x in range(8 * word, 8 * word + 8):
                ends[count] = x + 1
                count += breaks[x]
    ends[count] = offsets.size
    return count + 1


@kernel
def _copy(values: Array, out: Array) -> None:
    for x in range(out.size):
        out[x] = values[x]


@kernel
def _blend(upper: Array, lower: Array, across: Array, down: Array, out: Array) -> None:
    for x in range(out.size):
        above = upper[x] + across[x] * (upper[x + 1] - upper[x])
        out[x] = above + down[x] * (lower[x] + across[x] * (lower[x + 1] - lower[x]) - above)


@kernel
def _blend_cubic(values: Array, pitch: int, weights: Array, start: int, out: Array) -> None:
    a, b, c, d = weights[0, start:], weights[1, start:], weights[2, start:], weights[3, start:]
    for tap in range(4):
        row, down = values[tap * pitch :], weights[4 + tap, start:]
        for x in range(out.size):
            along = a[x] * row[x] + b[x] * row[x + 1] + c[x] * row[x + 2] + d[x] * row[x + 3]
            out[x] = down[x] * along + (out[x] if tap else f32(0.0))
