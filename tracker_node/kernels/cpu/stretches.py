"""Resampling a row by stretches.

Our warps are close to a shift, so a row falls into a few stretches whose sources lie side by side
too. Those are read as vectors, and all planes share the places and the weights.
"""

from tracker_node.kernels.arithmetic.canvas import LINEAR, NEAREST
from tracker_node.kernels.cpu.jit import inner_kernel, kernel
from tracker_node.kernels.types import Array, f32, u64

RUN = 32  # a stretch runs over to a multiple of this, which spares its loop a slow scalar end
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


@kernel
def resample_row(
    source: Array, pitch: int, offsets: Array, ends: Array, weights: Array, order: int, line: Array
) -> None:
    """Place x of the `line` starts at x plus its offset in the flat `source`, whose rows are
    `pitch` apart. Both need a `RUN` to spare at their ends."""
    start = 0
    for end in ends:
        values, length = source[offsets[start] + start :], (end - start - 1 | RUN - 1) + 1
        out = line[start : start + length]
        if order == NEAREST:
            for x in range(out.size):
                out[x] = values[x]
        elif order == LINEAR:
            _blend(values, values[pitch:], weights[ACROSS, start:], weights[DOWN, start:], out)
        else:
            _blend_cubic(values, pitch, weights, start, out)
        start = end


@inner_kernel
def _blend(upper: Array, lower: Array, across: Array, down: Array, out: Array) -> None:
    for x in range(out.size):
        above = upper[x] + across[x] * (upper[x + 1] - upper[x])
        out[x] = above + down[x] * (lower[x] + across[x] * (lower[x + 1] - lower[x]) - above)


@inner_kernel
def _blend_cubic(values: Array, pitch: int, weights: Array, start: int, out: Array) -> None:
    a, b, c, d = weights[0, start:], weights[1, start:], weights[2, start:], weights[3, start:]
    for tap in range(4):
        row, down = values[tap * pitch :], weights[4 + tap, start:]
        for x in range(out.size):
            along = a[x] * row[x] + b[x] * row[x + 1] + c[x] * row[x + 2] + d[x] * row[x + 3]
            out[x] = down[x] * along + (out[x] if tap else f32(0.0))
