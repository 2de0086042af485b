"""Declaring a kernel. Its annotations are its signature, and say which arrays it writes."""

import inspect
import struct
import typing
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeVar

import numba
import numpy as np

from tracker_node.kernels.cuda.binaries import cubin_of, name_of
from tracker_node.kernels.cuda.blocks import THREADS
from tracker_node.kernels.cuda.device import CHANGED, READ, WRITTEN, Device
from tracker_node.kernels.cuda.memory import DESCRIPTIONS, DeviceArray
from tracker_node.kernels.types import Array


class _Layout(NamedTuple):
    dtype: type
    axes: int


Bytes1 = Annotated[Array, _Layout(np.uint8, 1)]
Bytes2 = Annotated[Array, _Layout(np.uint8, 2)]
Bytes3 = Annotated[Array, _Layout(np.uint8, 3)]
Shorts2 = Annotated[Array, _Layout(np.int16, 2)]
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

_T = TypeVar("_T")
InOut = Annotated[_T, CHANGED]
Out = Annotated[_T, WRITTEN]  # every value is written, and none is read before that
_SCALARS = {int: np.int32, float: np.float32, bool: bool}


class Parameter(NamedTuple):
    name: str
    dtype: np.dtype[Any]
    axes: int  # of an array
    length: int  # of a tuple
    use: int

    @classmethod
    def declared(cls, name: str, annotation: Any) -> "Parameter":
        notes: tuple[Any, ...] = getattr(annotation, "__metadata__", ())
        members = () if notes else typing.get_args(annotation)
        dtype, axes = notes[0] if notes else (_SCALARS[members[0] if members else annotation], 0)
        return cls(name, np.dtype(dtype), axes, len(members), notes[1] if notes[1:] else READ)

    @property
    def numba_type(self) -> Any:
        element = numba.from_dtype(self.dtype)
        if self.length:
            return numba.types.UniTuple(element, self.length)
        return numba.types.Array(element, self.axes, "C") if self.axes else element

    @property
    def packing(self) -> str:
        """In the notation of `struct`. An array's description is aligned like an address."""
        if self.axes:
            return f"0q{DESCRIPTIONS[self.axes].size}s"
        return self.dtype.char * max(self.length, 1)


class Kernel:
    """Called with a `Device` and its arguments. Any array may be a host table."""

    def __init__(
        self, function: Callable[..., None], over: str, axes: tuple[int, ...], per_block: int
    ) -> None:
        declared = inspect.signature(function).parameters
        self.function, self.name = function, name_of(function)
        self.parameters = [
            Parameter.declared(*each)
            for each in function.__annotations__.items()
            if each[0] in declared
        ]
        self._over = list(declared).index(over) if over else 0
        self._axes, self._per_block = axes, per_block
        numbered = list(enumerate(self.parameters))
        self._arrays = [(i, each.dtype, each.axes, each.use) for i, each in numbered if each.axes]
        self._tuples = [i for i, each in reversed(numbered) if each.length]
        self._pack = struct.Struct("".join(each.packing for each in self.parameters)).pack

    @property
    def signature(self) -> Any:
        return numba.void(*(each.numba_type for each in self.parameters))

    def __call__(self, device: Device, *arguments: Any) -> None:
        shape, jobs = arguments[self._over].shape, 1
        for axis in self._axes:
            jobs *= shape[axis]
        if not jobs:
            return
        fields, writes_table = list(arguments), False
        for index, dtype, axes, use in self._arrays:
            array = fields[index]
            if (array.dtype is not dtype and array.dtype != dtype) or array.ndim != axes:
                wanted = self.parameters[index]
                raise TypeError(f"{wanted.name} is {array.dtype} {array.shape}, not {wanted}")
            if type(array) is DeviceArray:
                fields[index] = array.description
            else:
                fields[index] = device.place(array, use)
                writes_table |= use != READ
        for index in self._tuples:
            fields[index : index + 1] = fields[index]
        function = device.functions.get(self) or self._load(device)
        device.queue.append((function, -(-jobs // self._per_block), self._pack(*fields)))
        if writes_table and not device.deferring.depth:
            device.wait()

    def _load(self, device: Device) -> Any:
        with device.driver as driver:
            cubin = cubin_of(self.function, self.signature, driver.capability)
            device.functions[self] = driver.load(cubin, self.name)
        return device.functions[self]


_Declaring = Callable[[Callable[..., None]], Kernel]


def kernel(over: str = "", *axes: int) -> _Declaring:
    """A block for each index of the `axes` of the array `over`, which default to its first.

    With no array it is one block in all.
    """
    return lambda function: Kernel(function, over, axes or ((0,) if over else ()), 1)


def thread_kernel(over: str, *axes: int) -> _Declaring:
    """The same with a thread for each index."""
    return lambda function: Kernel(function, over, axes or (0,), THREADS)
