"""Optical flow by patches."""

from tracker_node.kernels.arithmetic.flow import match_patch
from tracker_node.kernels.cpu import patch_sums  # noqa: F401 (it gives `match_patch` its vectors)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def halve(plane: Array, out: Array) -> None:
    """The next level of the Haar approximation."""
    height, width = plane.shape
    for y in range(len(out)):
        upper, lower, row = plane[2 * y], plane[min(2 * y + 1, height - 1)], out[y]
        for x in range(row.size):
            right = min(2 * x + 1, width - 1)
            row[x] = f32(0.25) * (upper[2 * x] + upper[right] + lower[2 * x] + lower[right])


@kernel
def match_patches(
    now: Array,
    before: Array,
    coarser: Array,
    pinned: Array,
    table: Array,
) -> None:
    """Bring one level's `table` up to date. See `match_patch`."""
    for i in range(len(table)):
        for j in range(table.shape[1]):
            match_patch(now, before, coarser, pinned, i, j, table[i, j])
