"""Taking cast shadows out of a mask. The thread of a run's first cell walks the run."""

from tracker_node.kernels.arithmetic.shadows import clear_low_stretches, column_height
from tracker_node.kernels.cuda.blocks import jobs, lanes
from tracker_node.kernels.cuda.kernel import Bytes2, InOut, Out, Shorts2, Triple, kernel


@kernel("foreground")
def measure_columns(
    foreground: Bytes2, opaque: Bytes2, share: float, heights: Out[Shorts2]
) -> None:
    for y in jobs(len(foreground)):
        for x in lanes(foreground.shape[1]):
            if not foreground[y, x]:
                heights[y, x] = 0
            elif y == 0 or not foreground[y - 1, x]:
                height = column_height(foreground, opaque, share, y, x)
                for row in range(y, y + abs(height)):
                    heights[row, x] = height


@kernel("foreground")
def drop_shadows(heights: Shorts2, shape: Triple, foreground: InOut[Bytes2]) -> None:
    for y in jobs(len(foreground)):
        for x in lanes(foreground.shape[1]):
            if heights[y, x] and (x == 0 or not heights[y, x - 1]):
                clear_low_stretches(heights, shape, y, x, foreground)
