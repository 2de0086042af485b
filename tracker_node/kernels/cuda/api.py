"""The only import of numba's CUDA target."""

from typing import Any

from numba import cuda

from tracker_node.kernels.types import FAST_MATH

__all__ = ["cuda", "device_function", "to_ptx"]


def to_ptx(function: Any, signature: Any, capability: tuple[int, int]) -> str:
    return cuda.compile_ptx(function, signature, fastmath=FAST_MATH, cc=capability)[0]


def device_function(function: Any) -> Any:
    return cuda.jit(device=True, fastmath=FAST_MATH)(function)
