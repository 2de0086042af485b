"""Compiling for the CPU."""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

import numba
from llvmlite.binding import parse_bitcode
from numba.core.caching import CacheImpl

from tracker_node.kernels.cache import caching
from tracker_node.kernels.types import FAST_MATH, Function

_OPTIONS: dict[str, Any] = {
    "fastmath": FAST_MATH,
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,  # a copy of the code that nothing here calls
    # A call that is left in reaches differently rounded code once it comes from the disk cache.
    "forceinline": True,
}


def kernel(function: Function, **options: bool) -> Function:
    """Compile a loop on first use and keep it on disk."""
    with caching(CacheImpl) as cache:
        compiled = numba.njit(cache=cache, **_OPTIONS, **options)(function)
    if store := getattr(compiled, "_cache", None):  # none under NUMBA_DISABLE_JIT
        store.load_overload = functools.partial(_load_compactly, store.load_overload)
        store.save_overload = functools.partial(_save_if_possible, store.save_overload)
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """One that makes no array, and so need not count references. numba does that atomically at each
    formula that takes an array, which can double a loop's time."""
    return kernel(function, _nrt=False)


def inner_kernel(function: Any) -> Any:
    """One that only another kernel calls, and that is kept as a part of that."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def _save_if_possible(save: Callable[..., None], *arguments: Any) -> None:
    with suppress(OSError):  # a full disk costs the next start its time, and this one nothing
        save(*arguments)


def _load_compactly(load: Callable[..., Any], *arguments: Any) -> Any:
    """numba keeps a kernel's LLVM module, to inline it elsewhere. Its bitcode is far smaller."""
    result = load(*arguments)
    if module := result and getattr(result.library, "_shared_module", None):
        parse = functools.partial(parse_bitcode, module.as_bitcode())
        result.library._shared_module = None
        result.library._get_module_for_linking = functools.cache(parse)
    return result
