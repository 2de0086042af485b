"""Declaring a kernel. Its annotations are its signature, and say which arrays it writes."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeVar

import numba
import numpy as np

from tracker_node.kernels.cuda.binaries import cubin_of, name_of
from tracker_node.kernels.cuda.blocks import THREADS
from tracker_node.kernels.cuda.device import CHANGED, WRITTEN, Device
from tracker_node.kernels.cuda.launching import launcher
from tracker_node.kernels.cuda.parameters import Parameter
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

_T = TypeVar("_T")
InOut = Annotated[_T, CHANGED]
Out = Annotated[_T, WRITTEN]  # every value is written, and none is read before that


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
        jobs = " * ".join(f"{over}.shape[{axis}]" for axis in axes) or "1"
        self.launch = launcher(self.name, self.parameters, jobs, per_block, self._load)

    @property
    def signature(self) -> Any:
        return numba.void(*(each.numba_type for each in self.parameters))

    def __call__(self, device: Device, *arguments: Any) -> None:
        self.launch(device, *arguments)

    def _load(self, device: Device) -> Any:
        with device.driver as driver:
            cubin = cubin_of(self.function, self.signature, driver.capability)
            return driver.load(cubin, self.name)


_Declaring = Callable[[Callable[..., None]], Kernel]


def kernel(over: str = "", *axes: int) -> _Declaring:
    """A block for each index of the `axes` of the array `over`, which default to its first.

    With no array it is one block in all.
    """
    return lambda function: Kernel(function, over, axes or ((0,) if over else ()), 1)


def thread_kernel(over: str, *axes: int) -> _Declaring:
    """The same with a thread for each index."""
    return lambda function: Kernel(function, over, axes or (0,), THREADS)
