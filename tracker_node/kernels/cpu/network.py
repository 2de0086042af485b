"""The layers of the network. Results are (rows, columns, channels), with a border of zeros."""

import numpy as np

from tracker_node.kernels.arithmetic.network import GROUP, read_output
from tracker_node.kernels.arithmetic.tiles import TILE_SHIFT
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.products import ABREAST, sum_abreast
from tracker_node.kernels.cpu.simd import at_least, load, pointer_to, store
from tracker_node.kernels.cpu.winograd import convolve_square
from tracker_node.kernels.portable import jobs, lanes, portable
from tracker_node.kernels.signatures import Bytes2, Bytes3, Floats3, InOut
from tracker_node.kernels.types import Array, f32, u64


def convolve(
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
    """Place i, j sums the flat `source` at i and j times the `steps`, plus each of the `taps`.

    `taps` are (rows, columns, inputs), and `weights` (groups, taps + 1, GROUP) with the bias last.
    No sum is under the `floor`. Then it gains `added`, which is a flat result of the same shape, or
    empty. A layer of 3 x 3 adds nothing, and reads a result of its own level.
    """
    if len(taps) == 3:
        convolve_square(source, weights, floor, due, shift, out)
    else:
        _convolve(source, steps, taps, weights, floor, added, due, shift, out)


@kernel
def _convolve(
    source: Array,
    steps: tuple[int, int],
    window: Array,
    weights: Array,
    floor: float,
    added: Array,
    due: Array,
    shift: int,
    out: Array,
) -> None:
    height, width, channels = out.shape[0] - 2, out.shape[1] - 2, out.shape[2]
    starts, targets = np.empty(width + ABREAST, np.int64), np.empty(width + ABREAST, np.int64)
    taps, values = window.reshape(-1), pointer_to(source, 0)
    for i in range(height):
        tiles, count = due[i >> shift], 0
        for j in range(width):
            starts[u64(count)] = i * steps[0] + j * steps[1]
            targets[u64(count)] = ((i + 1) * (width + 2) + j + 1) * channels
            count += tiles[u64(j >> shift)]
        for spare in range(count, count + ABREAST if count else 0):
            starts[spare], targets[spare] = starts[count - 1], targets[count - 1]
        for first in range(0, count, ABREAST):
            for group in range(len(weights)):
                table = pointer_to(weights, group * (taps.size + 1) * GROUP)
                bias = load(table, taps.size * GROUP, GROUP)
                sums = sum_abreast(values, starts, first, taps, table, bias, True)
                for k in range(ABREAST):
                    at, value = targets[u64(first + k)] + group * GROUP, at_least(sums[k], floor)
                    if added.size:
                        value = value + load(pointer_to(added, 0), at, GROUP)
                    store(pointer_to(out, 0), at, value)


@kernel
def add_enlarged(coarse: Array, fine: Array, due: Array, shift: int, out: Array) -> None:
    """The sum of a result and of one that is half as fine."""
    _, pitch, channels = out.shape
    for i in range(len(out) - 2):
        tiles, row = due[i >> shift], (1 + (i >> 1)) * coarse.shape[1] + 1
        for j in range(pitch - 2):
            if tiles[u64(j >> shift)]:
                at = ((i + 1) * pitch + j + 1) * channels
                own, parent = pointer_to(fine, at), pointer_to(coarse, (row + (j >> 1)) * channels)
                for k in range(0, channels, GROUP):
                    store(pointer_to(out, at), k, load(own, k, GROUP) + load(parent, k, GROUP))


@portable("votes")
def read_outputs(
    output: Floats3,
    bias: float,
    watched: Bytes2,
    due: Bytes2,
    probability: InOut[Bytes2],
    votes: InOut[Bytes3],
) -> None:
    for i in jobs(len(votes)):
        for j in lanes(votes.shape[1]):
            if due[i >> TILE_SHIFT - 1, j >> TILE_SHIFT - 1]:
                read_output(output, f32(bias), watched, i, j, probability, votes)
