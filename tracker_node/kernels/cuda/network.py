"""The layers of the network."""

import numpy as np

from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.arithmetic.network import GROUP
from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import THREADS, cells, jobs
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel, thread_kernel
from tracker_node.kernels.signatures import Bytes2, Floats1, Floats3, Floats4, InOut, Ints1
from tracker_node.kernels.types import Array

_ABREAST = THREADS // GROUP  # a block has four rows of so many places, and a thread a column
_ROWS = 4
_CHUNK = 144  # taps that are in shared memory at a time
_INPUTS, _WEIGHTS = (_ROWS * _ABREAST, _CHUNK + 1), (_CHUNK, GROUP)  # an odd pitch spares the banks


def convolve(
    device: Device,
    source: Array,
    steps: tuple[int, int],
    taps: Array,
    weights: Array,
    floor: float,
    added: Array,
    due: Array,
    shift: int,
    out: Array,
) -> None:
    shape = -((2 - len(out)) // _ROWS), -((2 - out.shape[1]) // _ABREAST), len(weights), 0
    blocks, flat = device.scratch(shape), taps.reshape(taps.size)
    _convolve(device, blocks, source, steps, flat, weights, floor, added, due, shift, out)


@kernel("blocks", 0, 1, 2)
def _convolve(
    blocks: Floats4,
    source: Floats1,
    steps: tuple[int, int],
    taps: Ints1,
    weights: Floats3,
    floor: float,
    added: Floats1,
    due: Bytes2,
    shift: int,
    out: InOut[Floats3],
) -> None:
    """A block takes one group of channels of a patch of places, whose inputs and weights it shares.

    `blocks` only gives their number.
    """
    inputs, table = cuda.shared.array(_INPUTS, np.float32), cuda.shared.array(_WEIGHTS, np.float32)
    height, width = out.shape[0] - 2, out.shape[1] - 2
    column, channel = cuda.threadIdx.x // GROUP, cuda.threadIdx.x % GROUP
    for job in jobs(blocks.shape[0] * blocks.shape[1] * len(weights)):
        patch, group = unravel(job, len(weights))
        down, across = unravel(patch, blocks.shape[1])
        top, left = down * _ROWS, across * _ABREAST
        if not _any_due(due, shift, top, left, height, width):
            continue
        a = b = c = d = weights[group, len(taps), channel]
        for first in range(0, len(taps), _CHUNK):
            count = min(_CHUNK, len(taps) - first)
            for row in range(_ROWS):
                start = min(top + row, height - 1) * steps[0]
                start += min(left + column, width - 1) * steps[1]
                for tap in range(channel, count, GROUP):
                    inputs[row * _ABREAST + column, tap] = source[start + taps[first + tap]]
            for tap in range(column, count, _ABREAST):
                table[tap, channel] = weights[group, first + tap, channel]
            cuda.syncthreads()
            for tap in range(count):
                weight = table[tap, channel]
                a += weight * inputs[column, tap]
                b += weight * inputs[_ABREAST + column, tap]
                c += weight * inputs[2 * _ABREAST + column, tap]
                d += weight * inputs[3 * _ABREAST + column, tap]
            cuda.syncthreads()
        for row, total in enumerate((a, b, c, d)):
            i, j = top + row, left + column
            if i < height and j < width and due[i >> shift, j >> shift]:
                own, value = group * GROUP + channel, max(total, floor)
                if added.size:
                    value += added[((i + 1) * out.shape[1] + j + 1) * out.shape[2] + own]
                out[i + 1, j + 1, own] = value


@device_function
def _any_due(due: Array, shift: int, top: int, left: int, height: int, width: int) -> bool:
    for i in range(top >> shift, (min(top + _ROWS, height) - 1 >> shift) + 1):
        for j in range(left >> shift, (min(left + _ABREAST, width) - 1 >> shift) + 1):
            if due[i, j]:
                return True
    return False


def add_enlarged(
    device: Device, coarse: Array, fine: Array, due: Array, shift: int, out: Array
) -> None:
    _add_enlarged(device, coarse, fine, due, shift, out[1:-1])


@thread_kernel("rows", 0, 1, 2)
def _add_enlarged(
    coarse: Floats3, fine: Floats3, due: Bytes2, shift: int, rows: InOut[Floats3]
) -> None:
    _, width, channels = rows.shape
    for index in cells(rows.size):
        place, channel = unravel(index, channels)
        i, j = unravel(place, width)
        if 0 < j < width - 1 and due[i >> shift, j - 1 >> shift]:
            added = coarse[1 + (i >> 1), 1 + (j - 1 >> 1), channel]
            rows[i, j, channel] = fine[i + 1, j, channel] + added
