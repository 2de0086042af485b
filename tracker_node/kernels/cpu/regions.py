"""A mask as horizontal runs, whose number follows the foreground's size and not the frame's.

A run is a row of y, first x, last x + 1, value, and how many of its cells are marked.
"""

from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.portable import jobs, lanes, portable
from tracker_node.kernels.signatures import Bytes2, InOut, Ints2
from tracker_node.kernels.types import Array, u32


@kernel
def find_runs(mask: Array, marked: Array, runs: Array, found: Array) -> None:
    """Fill the table `runs` in scan order, and the rest of it with 0. All count for `found`."""
    count = 0
    for y in range(len(mask)):
        cells, marks, end = mask[y], marked[y], 0
        for first in range(cells.size):
            if not cells[first] or first < end:
                continue
            end, with_marks = first, 0
            while end < cells.size and cells[u32(end)] == cells[first]:
                with_marks, end = with_marks + (marks[u32(end)] != 0), end + 1
            if count < len(runs):
                runs[count, 0], runs[count, 1], runs[count, 2] = y, first, end
                runs[count, 3], runs[count, 4] = cells[first], with_marks
            count += 1
    found[0] = count
    runs[count:].reshape(-1)[:] = 0


@portable("runs")
def fill_gaps(runs: Ints2, mask: InOut[Bytes2]) -> None:
    """Fill between neighbouring runs of one value on a row, which makes an outline solid."""
    for run in jobs(len(runs) - 1):
        y, end = runs[run, 0], runs[run, 2]
        if runs[run + 1, 0] == y and runs[run + 1, 3] == runs[run, 3]:
            for i in lanes(runs[run + 1, 1] - end):
                mask[y, end + i] = 1
