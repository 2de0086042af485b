"""A mask as horizontal runs, which is the small form in which it comes down to the host."""

import numpy as np

from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import (
    THREADS,
    block_scan,
    block_sum,
    is_first,
    jobs,
    lanes,
)
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import Bytes2, Ints1, Ints2, Out
from tracker_node.kernels.types import Array, i32


def find_runs(device: Device, mask: Array, marked: Array, runs: Array, found: Array) -> None:
    counts = device.scratch((len(mask),), np.int32)
    _count_runs(device, mask, counts)
    _list_runs(device, mask, marked, counts, runs, found)


@device_function
def _starts_run(mask: Array, y: int, x: int) -> bool:
    return x < mask.shape[1] and mask[y, x] != 0 and (x == 0 or mask[y, x - 1] != mask[y, x])


@kernel("mask")
def _count_runs(mask: Bytes2, counts: Out[Ints1]) -> None:
    room = cuda.shared.array(THREADS, np.int32)
    for y in jobs(len(mask)):
        count = 0
        for x in lanes(mask.shape[1]):
            count += i32(_starts_run(mask, y, x))
        count = block_sum(count, room)
        if is_first():
            counts[y] = count


@kernel("mask")
def _list_runs(
    mask: Bytes2, marked: Bytes2, counts: Ints1, runs: Out[Ints2], found: Out[Ints1]
) -> None:
    """A scan numbers the runs' first cells, and each of their threads walks to its run's end."""
    room = cuda.shared.array(THREADS, np.int32)
    height, width = mask.shape
    for y in jobs(height):
        if counts[y] == 0 and y < height - 1:
            continue
        listed = first = 0
        for above in lanes(y):
            listed += counts[above]
        listed = block_sum(listed, room)
        last = listed + counts[y]
        while listed < last:
            x = first + cuda.threadIdx.x
            place, count = block_scan(i32(_starts_run(mask, y, x)), room)
            if _starts_run(mask, y, x) and listed + place <= len(runs):
                end, marks, run = x, 0, listed + place - 1
                while end < width and mask[y, end] == mask[y, x]:
                    end, marks = end + 1, marks + i32(marked[y, end] != 0)
                runs[run, 0], runs[run, 1], runs[run, 2] = y, x, end
                runs[run, 3], runs[run, 4] = mask[y, x], marks
            listed, first = listed + count, first + THREADS
        if y == height - 1:
            found[0] = last
            for spare in lanes(len(runs) - last):
                for column in range(runs.shape[1]):
                    runs[last + spare, column] = 0
