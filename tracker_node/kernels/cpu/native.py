"""What threads need of the machine and numba does not offer: atomics, locks and calls by address.

The atomics take the address of 64-bit words, and an index. The locks are Python's own, which work
without the GIL.
"""

import platform
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WORD = ir.IntType(64)
PART = ir.FunctionType(ir.VoidType(), [WORD] * 3)  # takes its arguments' address, first and last
_ORDER = "seq_cst"
_PAUSES = {"x86_64": ("llvm.x86.sse2.pause", ()), "aarch64": ("llvm.aarch64.isb", (15,))}
_intrinsic: Callable[[Callable[..., Any]], Any] = intrinsic


def _word(builder: Any, values: Any) -> Any:
    return builder.gep(builder.inttoptr(values[0], WORD.as_pointer()), [values[1]])


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


@_intrinsic
def load(_: Any, words: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(_word(builder, values), _ORDER, 8)

    return types.int64(types.int64, types.intp), generate


@_intrinsic
def store(_: Any, words: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store_atomic(values[2], _word(builder, values), "release", 8)

    return types.void(types.int64, types.intp, types.int64), generate


@_intrinsic
def add(_: Any, words: Any, index: Any, amount: Any) -> Any:
    """Returns the word as it was."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.atomic_rmw("add", _word(builder, values), values[2], _ORDER)

    return types.int64(types.int64, types.intp, types.int64), generate


@_intrinsic
def swap(_: Any, words: Any, index: Any, old: Any, new: Any) -> Any:
    """Write `new` if the word is `old`, and say whether it was."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = _word(builder, values)
        return builder.extract_value(builder.cmpxchg(word, *values[2:], _ORDER), 1)

    return types.boolean(types.int64, types.intp, types.int64, types.int64), generate


@_intrinsic
def pause(_: Any) -> Any:
    """Idle for some 20 nanoseconds, which leaves a shared core to its other thread."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        if platform.machine() in _PAUSES:
            name, options = _PAUSES[platform.machine()]
            _call(builder, name, ir.VoidType(), *map(cgutils.int32_t, options))

    return types.void(), generate


@_intrinsic
def call_part(_: Any, function: Any, arguments: Any, first: Any, last: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.call(builder.inttoptr(values[0], PART.as_pointer()), values[1:])

    return types.void(*[types.int64] * 4), generate


@_intrinsic
def new_lock(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lock = _call(builder, "PyThread_allocate_lock", cgutils.voidptr_t)
        return builder.ptrtoint(lock, WORD)

    return types.int64(), generate


@_intrinsic
def acquire(_: Any, lock: Any, microseconds: Any) -> Any:
    """With -1 it waits for ever."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        lock, whole = builder.inttoptr(values[0], cgutils.voidptr_t), cgutils.int32_t
        _call(builder, "PyThread_acquire_lock_timed", whole, lock, values[1], whole(0))

    return types.void(types.int64, types.int64), generate


@_intrinsic
def release(_: Any, lock: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        lock = builder.inttoptr(values[0], cgutils.voidptr_t)
        _call(builder, "PyThread_release_lock", ir.VoidType(), lock)

    return types.void(types.int64), generate
