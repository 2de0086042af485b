"""Which pixels of a depth image are the object in a box, and so how far away it is.

A box also holds the background, and sometimes what stands in front. Both go on outside the box,
and the object does not. So its depth is the one that is common inside and rare around it.
"""

import math
from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, compiled

_SAMPLES = 32  # along each side of the box and its surroundings
_SURROUNDINGS = 1.7  # times the box's sides
_MARGIN = 1.15  # likewise: a box may fall this short of its object
_NEAREST, _BIN, _BINS = 0.05, 0.04, 256  # metres, and steps of the depth's logarithm
_THICKNESS = 0.15  # metres before and behind its middle that belong to a surface
_SHARED = 0.9  # how much less a depth counts if it fills the surroundings too
_LEAST_SHARE = 0.1, 0.5  # of the box, for a depth that stands out and for one that does not
_STANDS_OUT = 0.5  # the share of the surroundings under which a depth does
_EXPECTED = 3.0  # how much more it counts where the object was expected


class Surface(NamedTuple):
    depth: float  # along the optical axis
    points: Array  # its pixels, as x and y in shares of the image
    stands_out: bool  # from its surroundings; if not, the points may be a wall's or the floor's


def find_surface(metres: Array, box: Array, expected: float = 0.0) -> Surface | None:
    """`box` is left, top, right and bottom in shares of the image."""
    offsets = _SURROUNDINGS * ((np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5)
    x, y = (0.5 * (box[:2] + box[2:]))[:, None] + np.outer(box[2:] - box[:2], offsets)
    columns, rows = (x >= 0) & (x < 1), (y >= 0) & (y < 1)
    x, y, across, down = x[columns], y[rows], offsets[columns], offsets[rows]
    depths = metres[np.ix_((y * len(metres)).astype(int), (x * metres.shape[1]).astype(int))]
    middle, around = _likeliest_depth(depths, across, down, expected)
    is_near = (np.abs(down) < _MARGIN / 2)[:, None] & (np.abs(across) < _MARGIN / 2)
    own = np.nonzero(is_near & (np.abs(depths - middle) < _thickness(middle)) & (depths > 0))
    if not middle or not len(own[0]):
        return None
    return Surface(float(np.median(depths[own])), np.c_[x[own[1]], y[own[0]]], around < _STANDS_OUT)


@compiled
def _thickness(depth: float) -> float:
    return _THICKNESS + _BIN * depth


@compiled
def _likeliest_depth(
    depths: Array, across: Array, down: Array, expected: float
) -> tuple[float, float]:
    """That depth or 0, and the share of the surroundings that has it too."""
    shares, totals = np.zeros((2, _BINS)), np.full(2, 1e-9)  # inside, and around
    for i in range(len(down)):
        for j in range(len(across)):
            x, y = 2 * abs(across[j]), 2 * abs(down[i])
            is_around = int(max(x, y) > _MARGIN)
            weight = 1.0 if is_around else max(1 - x * x, 0.0) * max(1 - y**4, 0.0)
            totals[is_around] += weight
            if _NEAREST < depths[i, j] < _NEAREST * math.exp(_BIN * (_BINS - 1)):
                shares[is_around, int(math.log(depths[i, j] / _NEAREST) / _BIN)] += weight
    middles = _NEAREST * np.exp(_BIN * (np.arange(_BINS) + 0.5))
    best, found = 0.0, (0.0, 0.0)
    for index in np.flatnonzero(shares[0]):
        depth, inside, around = middles[index], 0.0, 0.0
        for other in range(_BINS):
            closeness = max(1 - ((middles[other] - depth) / _thickness(depth)) ** 4, 0.0)
            inside += closeness * shares[0, other] / totals[0]
            around += closeness * shares[1, other] / totals[1]
        score = inside * (1 - _SHARED * around)
        if abs(depth - expected) < 2 * _thickness(depth) and expected:
            score *= _EXPECTED
        if score > best and inside > _LEAST_SHARE[int(around >= _STANDS_OUT)]:
            best, found = score, (depth, around)
    return found


def warm_up_ranging() -> None:
    """Load or compile the kernels, so that the first depth image does not stall a frame."""
    find_surface(np.ones((8, 8), np.float32), np.array([0.0, 0, 1, 1]))
