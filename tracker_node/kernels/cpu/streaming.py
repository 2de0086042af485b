"""Copying past the caches, for memory that the CPU will not read again."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.prefetch import prefetch_address
from tracker_node.kernels.types import Array

_LINE = 64  # bytes
_AHEAD = 8 * _LINE
_STREAMS = 4  # memory serves several at once
_BYTES = ir.VectorType(ir.IntType(8), _LINE)


def stream(source: Array, target: Array) -> None:
    """An ordinary copy would first read the `target`, and push the tracker's code out of cache."""
    start, flags = target.ctypes.data, (source.flags, target.flags)
    if start % _LINE or not all(each.c_contiguous for each in flags):
        np.copyto(target, source)
        return
    _stream_lines(source.ctypes.data, start, target.nbytes // _LINE)
    if rest := target.nbytes % _LINE // target.itemsize:
        target.reshape(-1)[-rest:] = source.reshape(-1)[-rest:]


@kernel
def _stream_lines(source: int, target: int, count: int) -> None:
    length = count // _STREAMS * _LINE
    for step in range(0, length, _LINE):
        for part in range(_STREAMS):
            offset = part * length + step
            prefetch_address(source + offset + _AHEAD)
            _stream_line(source + offset, target + offset)
    for offset in range(_STREAMS * length, count * _LINE, _LINE):
        _stream_line(source + offset, target + offset)
    _fence()


@intrinsic  # type: ignore[untyped-decorator]
def _stream_line(_: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        first, second = (builder.inttoptr(each, _BYTES.as_pointer()) for each in values)
        store = builder.store(builder.load(first, align=1), second, align=_LINE)
        store.set_metadata("nontemporal", builder.module.add_metadata([cgutils.int32_t(1)]))

    return types.void(types.int64, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def _fence(_: Any) -> Any:
    """Such stores are not ordered with later ones by themselves."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.fence("seq_cst")

    return types.void(), generate
