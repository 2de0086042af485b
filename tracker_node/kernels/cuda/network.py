"""The layers of the network, a thread to each value of a result."""

from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.arithmetic.network import GROUP, read_output
from tracker_node.kernels.cuda.blocks import cells, jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import (
    Bytes2,
    Bytes3,
    Floats1,
    Floats3,
    InOut,
    Ints1,
    Out,
    kernel,
    thread_kernel,
)
from tracker_node.kernels.types import Array


def convolve(
    device: Device,
    source: Array,
    steps: tuple[int, int],
    taps: Array,
    weights: Array,
    floor: float,
    out: Array,
) -> None:
    _convolve(device, source, steps, taps, weights, floor, out[1:-1])


@thread_kernel("rows", 0, 1, 2)
def _convolve(
    source: Floats1,
    steps: tuple[int, int],
    taps: Ints1,
    weights: Floats3,
    floor: float,
    rows: InOut[Floats3],
) -> None:
    """The threads of a group read one input, and weights that lie side by side."""
    _, width, channels = rows.shape
    for index in cells(rows.size):
        place, channel = unravel(index, channels)
        i, j = unravel(place, width)
        if 0 < j < width - 1:
            table, own = weights[channel // GROUP], channel % GROUP
            start, total = i * steps[0] + (j - 1) * steps[1], table[len(taps), own]
            for tap in range(len(taps)):
                total += table[tap, own] * source[start + taps[tap]]
            rows[i, j, channel] = max(total, floor)


def add_enlarged(device: Device, source: Array, shift: int, out: Array) -> None:
    _add_enlarged(device, source, shift, out[1:-1])


@thread_kernel("rows", 0, 1, 2)
def _add_enlarged(source: Floats3, shift: int, rows: InOut[Floats3]) -> None:
    _, width, channels = rows.shape
    for index in cells(rows.size):
        place, channel = unravel(index, channels)
        i, j = unravel(place, width)
        if 0 < j < width - 1:
            rows[i, j, channel] += source[1 + (i >> shift), 1 + (j - 1 >> shift), channel]


@kernel("votes")
def read_outputs(
    output: Floats3, bias: float, watched: Bytes2, probability: Out[Bytes2], votes: Out[Bytes3]
) -> None:
    for i in jobs(len(votes)):
        for j in lanes(votes.shape[1]):
            read_output(output, bias, watched, i, j, probability, votes)
