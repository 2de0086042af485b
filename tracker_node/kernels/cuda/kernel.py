"""Declaring a kernel. Its annotations are its signature, and say which arrays it writes."""

import functools
import inspect
import math
import typing
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeVar

import numba
import numpy as np

from tracker_node.kernels.cuda.api import compile_kernel
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.types import Array


class _Layout(NamedTuple):
    dtype: type
    axes: int


Bytes1 = Annotated[Array, _Layout(np.uint8, 1)]
Bytes2 = Annotated[Array, _Layout(np.uint8, 2)]
Bytes3 = Annotated[Array, _Layout(np.uint8, 3)]
Ints1 = Annotated[Array, _Layout(np.int32, 1)]
Ints2 = Annotated[Array, _Layout(np.int32, 2)]
Sums1 = Annotated[Array, _Layout(np.uint32, 1)]
Sums2 = Annotated[Array, _Layout(np.uint32, 2)]
Sums3 = Annotated[Array, _Layout(np.uint32, 3)]
Floats1 = Annotated[Array, _Layout(np.float32, 1)]
Floats2 = Annotated[Array, _Layout(np.float32, 2)]
Floats3 = Annotated[Array, _Layout(np.float32, 3)]
Floats4 = Annotated[Array, _Layout(np.float32, 4)]
Complex2 = Annotated[Array, _Layout(np.complex64, 2)]
Complex3 = Annotated[Array, _Layout(np.complex64, 3)]
Key = Annotated[int, _Layout(np.uint32, 0)]
Pair = tuple[float, float]
Triple = tuple[float, float, float]

_READ, _CHANGED, _WRITTEN = range(3)
_T = TypeVar("_T")
InOut = Annotated[_T, _CHANGED]
Out = Annotated[_T, _WRITTEN]  # every value is written, and none is read before that
_SCALARS = {int: np.int32, float: np.float32, bool: bool}


class _Parameter:
    _dtype: type
    _axes: int

    def __init__(self, name: str, annotation: Any) -> None:
        notes: tuple[Any, ...] = getattr(annotation, "__metadata__", ())
        self.name, self.use = name, notes[1] if len(notes) > 1 else _READ
        self._length = len(typing.get_args(annotation)) if not notes else 0
        plain = typing.get_args(annotation)[0] if self._length else annotation
        self._dtype, self._axes = notes[0] if notes else (_SCALARS[plain], 0)

    @property
    def numba_type(self) -> Any:
        element = numba.from_dtype(np.dtype(self._dtype))
        if self._length:
            return numba.types.UniTuple(element, self._length)
        return numba.types.Array(element, self._axes, "C") if self._axes else element

    def accept(self, value: Any) -> Any:
        if self._length:
            return tuple(map(self._dtype, value))
        if not self._axes:
            return self._dtype(value)
        if (value.dtype, value.ndim) != (self._dtype, self._axes):
            raise TypeError(f"{self.name} is {value.dtype} {value.shape}, not {self.numba_type}")
        return value


class Kernel:
    """Called with a `Device` and its arguments. Any array may be a host table."""

    def __init__(self, function: Callable[..., None], over: str, axes: int) -> None:
        self.function, self._axes = function, axes
        declared = inspect.signature(function).parameters
        self._parameters = [_Parameter(name, each.annotation) for name, each in declared.items()]
        self._over = list(declared).index(over) if over else None
        self._load = functools.cache(lambda: compile_kernel(function, self.signature))

    @property
    def signature(self) -> Any:
        return numba.void(*(each.numba_type for each in self._parameters))

    def __call__(self, device: Device, *values: Any) -> None:
        arguments = [p.accept(value) for p, value in zip(self._parameters, values, strict=True)]
        tables: list[list[int]] = [[], [], []]
        for index, parameter in enumerate(self._parameters):
            if isinstance(arguments[index], np.ndarray):
                tables[parameter.use].append(index)
        if self._over is None:
            blocks = 1
        elif self._axes:
            blocks = math.prod(arguments[self._over].shape[: self._axes])
        else:
            blocks = -(-arguments[self._over].size // device.threads)
        if blocks:
            device.launch(self._load, blocks, arguments, tables)


def kernel(over: str = "", axes: int = 1) -> Callable[[Callable[..., None]], Kernel]:
    """One block for each index of the first `axes` of the argument `over`.

    With no axes it is a thread for each of its values, and with no argument one block in all.
    """
    return lambda function: Kernel(function, over, axes)
