"""Asking for memory before it is needed."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array

_CACHE_LINE = 64


@intrinsic  # type: ignore[untyped-decorator]
def prefetch_address(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = builder.inttoptr(arguments[0], cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        for_reading, keep_near, as_data = (cgutils.int32_t(value) for value in (0, 2, 1))
        builder.call(function, [pointer, for_reading, keep_near, as_data])

    return types.void(address), generate


@kernel
def prefetch(row: Array) -> None:
    """The processor's own look-ahead stops at each page, and a row of an image is about as long."""
    for offset in range(0, row.size * row.itemsize, _CACHE_LINE):
        prefetch_address(row.ctypes.data + offset)
