"""The tone curve from background to frame, when a camera changes more than its gain.

Automatic contrast, which most thermal cameras have, does that whenever something hot comes in.
"""

import math

import numpy as np

from tracker_node.kernels import Array, compiled

_BANDS = 16  # of grey levels; the curve is straight between their medians
_LEAST_SAMPLES = 8  # in a band
_EXPLAINED = 0.7  # the share of the view that a curve must fit; objects may cover the rest
_LEAST_MISFIT = 0.3  # of the plain gain, as a share of the contrast floor
_IMPROVEMENT = 0.6


@compiled
def fit_tone_curve(now: Array, ground: Array, gain: float, floor: float) -> Array:
    """The frame's value for each of the background's 256. Empty if the `gain` does as well."""
    curve, none = np.empty(256, np.float32), np.empty(0, np.float32)
    _draw_lines(np.array([0.0, 255.0]), np.array([0.0, 255.0 * gain]), curve)
    plain = _misfit(now, ground, curve)
    if plain < _LEAST_MISFIT * floor:
        return none
    knots, count = np.zeros((2, _BANDS + 1)), 1
    members, edges = _by_band(now, ground)
    for band in range(_BANDS):
        if edges[band + 1] - edges[band] >= _LEAST_SAMPLES:
            for axis in range(2):
                knots[axis, count] = _quantile(members[axis, edges[band] : edges[band + 1]], 0.5)
            # No camera's curve falls. A large plain object would make one that does.
            knots[1, count] = max(knots[1, count], knots[1, count - 1])
            count += knots[0, count] > knots[0, count - 1]
    if count < 4:
        return none
    _draw_lines(knots[0, :count], knots[1, :count], curve)
    return curve if _misfit(now, ground, curve) < min(_IMPROVEMENT * plain, floor) else none


@compiled
def _by_band(now: Array, ground: Array) -> tuple[Array, Array]:
    """The samples of background and frame, sorted by the former's band, and the bands' edges."""
    bands, edges = np.empty(len(now), np.uint8), np.zeros(_BANDS + 2, np.int64)
    for index in range(len(now)):
        bands[index] = min(max(int(ground[index] * (_BANDS / 256)), 0), _BANDS - 1)
        edges[bands[index] + 2] += 1
    members, edges = np.empty((2, len(now)), np.float32), np.cumsum(edges)
    for index, band in enumerate(bands):
        members[0, edges[band + 1]], members[1, edges[band + 1]] = ground[index], now[index]
        edges[band + 1] += 1
    return members, edges


@compiled
def _draw_lines(xs: Array, ys: Array, curve: Array) -> None:
    """The last line goes on to the end."""
    knot = 1
    for level in range(len(curve)):
        while knot < len(xs) - 1 and xs[knot] < level:
            knot += 1
        slope = (ys[knot] - ys[knot - 1]) / (xs[knot] - xs[knot - 1])
        curve[level] = min(ys[knot] + slope * (level - xs[knot]), 255.0)


@compiled
def _misfit(now: Array, ground: Array, curve: Array) -> float:
    errors = np.empty(len(now), np.float32)
    for index in range(len(now)):
        errors[index] = abs(now[index] - curve[min(max(int(ground[index] + 0.5), 0), 255)])
    return _quantile(errors, _EXPLAINED)


@compiled
def _quantile(levels: Array, share: float) -> float:
    """To a quarter of a grey level, by counting."""
    counts, remaining = np.zeros(1024, np.int32), math.ceil(share * len(levels))
    for level in levels:
        counts[min(max(int(4 * level + 0.5), 0), len(counts) - 1)] += 1
    index = 0
    while remaining > counts[index]:
        index, remaining = index + 1, remaining - counts[index]
    return index / 4
