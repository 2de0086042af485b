"""The CPU's own form of the sums over a patch in `arithmetic/flow.py`, a row at a time.

numba unrolls so short a loop and leaves it scalar, so a row is a vector here.
"""

from typing import Any

from numba.extending import overload

from tracker_node.kernels.arithmetic import flow
from tracker_node.kernels.cpu.simd import load, pointer_to, totals
from tracker_node.kernels.types import Array, f32

_SIDE = flow.SIDE


def _slope_sums(now: Array, top: int, left: int) -> Any:
    pitch = now.shape[1]
    own = pointer_to(now, top * pitch + left)
    x, y = (
        load(own, 1, _SIDE) - load(own, -1, _SIDE),
        load(own, pitch, _SIDE) - load(own, -pitch, _SIDE),
    )
    xx, xy, yy = x * x, x * y, y * y
    for row in range(1, _SIDE):
        at = row * pitch
        across = load(own, at + 1, _SIDE) - load(own, at - 1, _SIDE)
        down = load(own, at + pitch, _SIDE) - load(own, at - pitch, _SIDE)
        x, y = x + across, y + down
        xx, xy, yy = xx + across * across, xy + across * down, yy + down * down
    return totals((x, y, xx, xy)) + totals((yy, yy, yy, yy))[:1]


def _difference_sums(
    now: Array, top: int, left: int, before: Array, y: int, x: int, weights: flow.Four
) -> Any:
    pitch = now.shape[1]
    own, other = pointer_to(now, top * pitch + left), pointer_to(before, y * pitch + x)
    total = squares = across = down = load(own, 0, _SIDE) * f32(0.0)
    for row in range(_SIDE):
        at, below = row * pitch, (row + 1) * pitch
        upper = load(other, at, _SIDE) * weights[0] + load(other, at + 1, _SIDE) * weights[1]
        lower = load(other, below, _SIDE) * weights[2] + load(other, below + 1, _SIDE) * weights[3]
        step = upper + lower - load(own, at, _SIDE)
        total, squares = total + step, squares + step * step
        across = across + step * (load(own, at + 1, _SIDE) - load(own, at - 1, _SIDE))
        down = down + step * (load(own, below, _SIDE) - load(own, at - pitch, _SIDE))
    return totals((total, squares, across, down))


_options = {"target": "cpu", "jit_options": {"forceinline": True}, "strict": False}
overload(flow.slope_sums, **_options)(lambda *_: _slope_sums)
overload(flow.difference_sums, **_options)(lambda *_: _difference_sums)
