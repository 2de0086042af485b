"""Type names shared by the kernels and their callers."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
import numpy.typing as npt
from numba.extending import register_jitable

Array = npt.NDArray[Any]
Edges = tuple[float, float, float, float]  # left, top, right, bottom
Taps = tuple[float, ...]
# Every liberty but "no NaN" and "no infinity", so that guards against those survive.
FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
Function = TypeVar("Function", bound=Callable[..., Any])

# numba widens to 64 bits unless every constant is cast. To mypy these are plain numbers.
f32 = cast(Callable[[Any], float], np.float32)
i32 = cast(Callable[[Any], int], np.int32)
u32 = cast(Callable[[Any], int], np.uint32)
u64 = cast(Callable[[Any], int], np.uint64)
u16 = cast(Callable[[Any], int], np.uint16)
c64 = cast(Callable[[Any], complex], np.complex64)
u8 = cast(Callable[[Any], int], np.uint8)


def formula(function: Function) -> Function:
    """Make a function callable from Python, from CPU loops and from CUDA kernels."""
    return cast(Function, register_jitable(forceinline=True)(function))
