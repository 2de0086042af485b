"""The layers of the network. Results are (rows, columns, channels), with a border of zeros."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tracker_node.kernels.arithmetic.network import GROUP, read_output
from tracker_node.kernels.arithmetic.tiles import TILE_SHIFT
from tracker_node.kernels.cpu.jit import inner_kernel, kernel
from tracker_node.kernels.cpu.vectors import Vectors
from tracker_node.kernels.portable import jobs, lanes, portable
from tracker_node.kernels.signatures import Bytes2, Bytes3, Floats3, InOut
from tracker_node.kernels.types import Array, f32, u64

_ABREAST = 6  # places whose sums just fill AVX2's registers
_ROWS = 2  # whose inputs stay in the cache from one group of channels to the next
_GROUP = ir.VectorType(ir.FloatType(), GROUP)


@intrinsic  # type: ignore[untyped-decorator]
def _sum_abreast(
    _: Any, source: Any, starts: Any, taps: Any, weights: Any, floor: Any, out: Any, targets: Any
) -> Any:
    """One group of channels for the places whose first inputs and outputs are listed.

    LLVM would keep such sums in memory, and take four times as long.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        vectors, whole = Vectors(context, builder), ir.IntType(64)
        inputs, firsts, offsets, table, outputs, lasts = (
            vectors.array(signature.args[k], given[k]) for k in (0, 1, 2, 3, 5, 6)
        )

        def places(array: Any, listed: Any) -> list[Any]:
            indices = (builder.load(builder.gep(listed.data, [whole(k)])) for k in range(_ABREAST))
            return [builder.gep(array.data, [each]) for each in indices]

        bias = vectors.load(table.data, builder.mul(offsets.nitems, whole(GROUP)), _GROUP)
        totals = [cgutils.alloca_once_value(builder, bias) for _ in range(_ABREAST)]
        corners = places(inputs, firsts)
        with cgutils.for_range(builder, offsets.nitems) as loop:
            offset = builder.sext(builder.load(builder.gep(offsets.data, [loop.index])), whole)
            row = vectors.load(table.data, builder.mul(loop.index, whole(GROUP)), _GROUP)
            for corner, total in zip(corners, totals, strict=True):
                value = vectors.spread(builder.load(builder.gep(corner, [offset])), _GROUP)
                summed = vectors.add([builder.load(total), vectors.dot([value], [row])])
                builder.store(summed, total)
        least = vectors.spread(given[4], _GROUP)
        for place, total in zip(places(outputs, lasts), totals, strict=True):
            value = builder.load(total)
            value = builder.select(builder.fcmp_ordered(">", value, least), value, least)
            builder.store(value, builder.bitcast(place, _GROUP.as_pointer()), align=4)

    return types.void(source, starts, taps, weights, types.float32, out, targets), generate


@kernel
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

    `weights` are (groups, taps + 1, GROUP), with the bias last. No sum is under the `floor`.
    Then it gains `added`, which is a flat result of the same shape, or empty.
    """
    height, width, channels = out.shape[0] - 2, out.shape[1] - 2, out.shape[2]
    starts, targets = np.empty((2, (_ROWS + 1) * width + _ABREAST), np.int64)
    flat, count = out.reshape(-1), 0
    for i in range(height):
        tiles = due[i >> shift]
        for j in range(width):
            starts[u64(count)] = i * steps[0] + j * steps[1]
            targets[u64(count)] = ((i + 1) * (width + 2) + j + 1) * channels
            count += tiles[u64(j >> shift)]
        if count >= _ROWS * width or (count and i == height - 1):
            for spare in range(count, count + _ABREAST):
                starts[spare], targets[spare] = starts[count - 1], targets[count - 1]
            for group in range(len(weights)):
                table, own = weights[group], flat[group * GROUP :]
                for k in range(0, count, _ABREAST):
                    _sum_abreast(source, starts[k:], taps, table, f32(floor), own, targets[k:])
            for k in range(count if added.size else 0):
                _add(added, targets[k], flat, flat, targets[k], channels)
            count = 0


@kernel
def add_enlarged(coarse: Array, fine: Array, due: Array, shift: int, out: Array) -> None:
    """The sum of a result and of one that is half as fine."""
    _, pitch, channels = out.shape
    first, second, sums = coarse.reshape(-1), fine.reshape(-1), out.reshape(-1)
    for i in range(len(out) - 2):
        tiles, row = due[i >> shift], (1 + (i >> 1)) * coarse.shape[1] + 1
        for j in range(pitch - 2):
            if tiles[u64(j >> shift)]:
                at, parent = ((i + 1) * pitch + j + 1) * channels, (row + (j >> 1)) * channels
                _add(first, parent, second, sums, at, channels)


@inner_kernel
def _add(first: Array, start: int, second: Array, out: Array, at: int, channels: int) -> None:
    for group in range(0, channels, GROUP):
        _add_group(first, start + group, second, out, at + group)


@intrinsic  # type: ignore[untyped-decorator]
def _add_group(_: Any, first: Any, start: Any, second: Any, out: Any, at: Any) -> Any:
    """LLVM leaves so short a loop scalar."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        vectors = Vectors(context, builder)
        a, b, c = (vectors.array(signature.args[k], given[k]).data for k in (0, 2, 3))
        total = vectors.add([vectors.load(a, given[1], _GROUP), vectors.load(b, given[4], _GROUP)])
        target = builder.bitcast(builder.gep(c, [given[4]]), _GROUP.as_pointer())
        builder.store(total, target, align=4)

    return types.void(first, types.int64, second, out, types.int64), generate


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
