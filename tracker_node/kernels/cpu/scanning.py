"""Finding the few cells of a row that are set, without a branch for each of the others."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.vectors import Vectors
from tracker_node.kernels.types import Array

_SPAN = 64  # cells that are looked at together


@kernel
def new_places(width: int) -> Array:
    """Unsigned, so that indexing with them need not check for a count from the end."""
    return np.empty(width + 1, np.uint32)


@kernel
def list_set(cells: Array, places: Array) -> int:
    """Start `places` with the indices of the bytes that are not 0, and count them."""
    count, start = 0, 0
    while start < cells.size >= _SPAN:
        first = min(start, cells.size - _SPAN)  # the last span overlaps the one before
        bits = _set_bits(cells, first) >> np.uint64(start - first)
        while bits:
            places[np.uint64(count)] = start + np.int64(trailing_zeros(bits))
            count, bits = count + 1, bits & (bits - np.uint64(1))
        start += _SPAN
    for index in range(start, cells.size):
        places[count] = index
        count += cells[index] != 0
    return count


@intrinsic  # type: ignore[untyped-decorator]
def _set_bits(_: Any, cells: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors, kind = Vectors(context, builder), ir.VectorType(ir.IntType(8), _SPAN)
        span = vectors.load(vectors.array(cells, values[0]).data, values[1], kind)
        return builder.bitcast(builder.icmp_unsigned("!=", span, kind(None)), ir.IntType(_SPAN))

    return types.uint64(cells, types.intp), generate
