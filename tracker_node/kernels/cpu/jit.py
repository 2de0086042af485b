"""Compiling for the CPU."""

from typing import Any, cast

import numba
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


def kernel(function: Function) -> Function:
    """Compile a loop on first use and keep it on disk.

    The cache sees changes to the loop's own file and to `arithmetic`, so it may call only those.
    """
    with caching(CacheImpl) as cache:
        return cast(Function, numba.njit(cache=cache, **_OPTIONS)(function))


def inner_kernel(function: Any) -> Any:
    """One that only another kernel calls, and that is kept as a part of that."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
