"""Optical flow by patches."""

from tracker_node.kernels.arithmetic.flow import match_patch
from tracker_node.kernels.cpu import patch_sums  # noqa: F401 (it gives `match_patch` its vectors)
from tracker_node.kernels.portable import jobs, lanes, portable
from tracker_node.kernels.signatures import Floats2, Floats3, InOut, Out
from tracker_node.kernels.types import f32


@portable("out")
def halve(plane: Floats2, out: Out[Floats2]) -> None:
    """The next level of the Haar approximation."""
    height, width = plane.shape
    for y in jobs(len(out)):
        upper, lower = plane[2 * y], plane[min(2 * y + 1, height - 1)]
        for x in lanes(out.shape[1]):
            right = min(2 * x + 1, width - 1)
            out[y, x] = f32(0.25) * (upper[2 * x] + upper[right] + lower[2 * x] + lower[right])


@portable("table")
def match_patches(
    now: Floats2,
    before: Floats2,
    coarser: Floats3,
    pinned: Floats2,
    table: InOut[Floats3],
) -> None:
    """Bring one level's `table` up to date. See `match_patch`."""
    for i in jobs(len(table)):
        for j in lanes(table.shape[1]):
            match_patch(now, before, coarser, pinned, i, j, table[i, j])
