"""Resampling a row by stretches.

Our warps are close to a shift, so a row falls into a few stretches whose sources lie side by side
too. Those are read as vectors, and all planes share the places and the weights.
"""

from typing import Any

from tracker_node.kernels.arithmetic.canvas import LINEAR, NEAREST
from tracker_node.kernels.cpu.jit import inner_kernel
from tracker_node.kernels.cpu.simd import load, pointer_to, store
from tracker_node.kernels.cpu.vectors import LANES
from tracker_node.kernels.types import Array, u64

# The rows of a row's weights, after the cubic's four across and four down.
ACROSS, DOWN, WEIGHT_ROWS = range(8, 11)


@inner_kernel
def find_stretches(offsets: Array, ends: Array) -> Array:
    """Where each stretch of equal `offsets` ends. `ends` is room for that."""
    count = 0
    for x in range(1, offsets.size):
        ends[u64(count)] = x
        count += offsets[u64(x)] != offsets[u64(x - 1)]
    ends[count] = offsets.size
    return ends[: count + 1]


@inner_kernel
def resample_row(
    source: Any, pitch: int, offsets: Array, ends: Array, weights: Array, order: int, line: Array
) -> None:
    """Place x of the `line` starts at x plus its offset from the pointer `source`, whose rows are
    `pitch` apart. A stretch runs over to whole vectors, so all need `LANES` to spare at their ends.
    """
    start, step, out = 0, weights.shape[1], pointer_to(line, 0)
    for end in ends:
        for x in range(start, end, LANES):
            values, shares = pointer_to(source, offsets[u64(start)] + x), pointer_to(weights, x)
            if order == NEAREST:
                store(out, x, load(values, 0, LANES))
            elif order == LINEAR:
                store(out, x, _linear(values, pitch, shares, step))
            else:
                store(out, x, _cubic(values, pitch, shares, step))
        start = end


@inner_kernel
def _linear(values: Any, pitch: int, shares: Any, step: int) -> Any:
    across, down = load(shares, ACROSS * step, LANES), load(shares, DOWN * step, LANES)
    upper, lower = load(values, 0, LANES), load(values, pitch, LANES)
    upper = upper + across * (load(values, 1, LANES) - upper)
    return upper + down * (lower + across * (load(values, pitch + 1, LANES) - lower) - upper)


@inner_kernel
def _cubic(values: Any, pitch: int, shares: Any, step: int) -> Any:
    total = _cubic_along(values, shares, step) * load(shares, 4 * step, LANES)
    for row in range(1, 4):
        along = _cubic_along(pointer_to(values, row * pitch), shares, step)
        total = total + along * load(shares, (4 + row) * step, LANES)
    return total


@inner_kernel
def _cubic_along(values: Any, shares: Any, step: int) -> Any:
    total = load(values, 0, LANES) * load(shares, 0, LANES)
    for tap in range(1, 4):
        total = total + load(values, tap, LANES) * load(shares, tap * step, LANES)
    return total
