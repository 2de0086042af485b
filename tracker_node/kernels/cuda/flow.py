"""Optical flow by patches, a thread to a patch."""

from tracker_node.kernels.arithmetic.flow import match_patch
from tracker_node.kernels.cuda.blocks import jobs, lanes
from tracker_node.kernels.cuda.kernel import Floats2, Floats3, InOut, Out, kernel
from tracker_node.kernels.types import f32


@kernel("out")
def halve(plane: Floats2, out: Out[Floats2]) -> None:
    height, width = plane.shape
    for y in jobs(len(out)):
        upper, lower = plane[2 * y], plane[min(2 * y + 1, height - 1)]
        for x in lanes(out.shape[1]):
            right = min(2 * x + 1, width - 1)
            out[y, x] = f32(0.25) * (upper[2 * x] + upper[right] + lower[2 * x] + lower[right])


@kernel("table")
def match_patches(
    now: Floats2,
    before: Floats2,
    coarser: Floats3,
    pinned: Floats2,
    table: InOut[Floats3],
) -> None:
    for i in jobs(len(table)):
        for j in lanes(table.shape[1]):
            match_patch(now, before, coarser, pinned, i, j, table[i, j])
