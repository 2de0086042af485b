"""The layers of the network. Results are (rows, columns, channels), with a border of zeros."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tracker_node.kernels.arithmetic.network import GROUP, read_output
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.vectors import Vectors
from tracker_node.kernels.types import Array, f32

_ABREAST = 6  # places whose sums just fill AVX2's registers
_GROUP = ir.VectorType(ir.FloatType(), GROUP)


def _summing(places: int) -> Any:
    """An intrinsic that does one group of channels for so many `places` along a row.

    LLVM would keep such sums in memory, and take four times as long.
    """

    def sums(
        _: Any, source: Any, at: Any, taps: Any, weights: Any, floor: Any, out: Any, to: Any
    ) -> Any:
        def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
            vectors = Vectors(context, builder)
            inputs, offsets, table, outputs = (
                vectors.array(signature.args[k], given[k]) for k in (0, 2, 3, 5)
            )
            (start, step), (target, pitch) = (
                cgutils.unpack_tuple(builder, given[k]) for k in (1, 6)
            )
            whole = start.type

            def along(data: Any, first: Any, stride: Any) -> list[Any]:
                steps = (builder.mul(stride, whole(place)) for place in range(places))
                return [builder.gep(data, [builder.add(first, each)]) for each in steps]

            bias = vectors.load(table.data, builder.mul(offsets.nitems, whole(GROUP)), _GROUP)
            totals = [cgutils.alloca_once_value(builder, bias) for _ in range(places)]
            firsts = along(inputs.data, start, step)
            with cgutils.for_range(builder, offsets.nitems) as loop:
                offset = builder.sext(builder.load(builder.gep(offsets.data, [loop.index])), whole)
                row = vectors.load(table.data, builder.mul(loop.index, whole(GROUP)), _GROUP)
                for first, total in zip(firsts, totals, strict=True):
                    value = vectors.spread(builder.load(builder.gep(first, [offset])), _GROUP)
                    builder.store(
                        vectors.add([builder.load(total), vectors.dot([value], [row])]), total
                    )
            least = vectors.spread(given[4], _GROUP)
            for place, total in zip(along(outputs.data, target, pitch), totals, strict=True):
                value = builder.load(total)
                value = builder.select(builder.fcmp_ordered(">", value, least), value, least)
                builder.store(value, builder.bitcast(place, _GROUP.as_pointer()), align=4)

        pair = types.UniTuple(types.int64, 2)
        return types.void(source, pair, taps, weights, types.float32, out, pair), generate

    return intrinsic(sums)


_sum_several, _sum_one = _summing(_ABREAST), _summing(1)


@kernel
def convolve(
    source: Array,
    steps: tuple[int, int],
    taps: Array,
    weights: Array,
    floor: float,
    out: Array,
) -> None:
    """Place i, j sums the flat `source` at i and j times the `steps`, plus each of the `taps`.

    `weights` are (groups, taps + 1, GROUP), with the bias last. No result is under the `floor`.
    """
    height, width, channels = out.shape[0] - 2, out.shape[1] - 2, out.shape[2]
    for i in range(height):
        for group in range(len(weights)):
            table, row = weights[group], ((i + 1) * (width + 2) + 1) * channels + group * GROUP
            for start in range(0, width, _ABREAST if width >= _ABREAST else 1):
                j = min(start, width - _ABREAST) if width >= _ABREAST else start
                at, to = (i * steps[0] + j * steps[1], steps[1]), (row + j * channels, channels)
                if width >= _ABREAST:
                    _sum_several(source, at, taps, table, f32(floor), out, to)
                else:
                    _sum_one(source, at, taps, table, f32(floor), out, to)


@kernel
def add_enlarged(source: Array, shift: int, out: Array) -> None:
    """Add a result that is 2 ** `shift` times as coarse."""
    for i in range(len(out) - 2):
        coarse, fine = source[1 + (i >> shift)], out[1 + i]
        for j in range(len(fine) - 2):
            added, sums = coarse[1 + (j >> shift)], fine[1 + j]
            for channel in range(sums.size):
                sums[channel] += added[channel]


@kernel
def read_outputs(
    output: Array,
    bias: float,
    watched: Array,
    probability: Array,
    votes: Array,
) -> None:
    for i in range(len(votes)):
        for j in range(votes.shape[1]):
            read_output(output, f32(bias), watched, i, j, probability, votes)
