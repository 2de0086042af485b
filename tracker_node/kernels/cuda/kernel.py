"""Declaring a kernel, whose annotations are its signature."""

import inspect
from collections.abc import Callable
from typing import Any

import numba

from tracker_node.kernels.cuda.binaries import cubin_of, name_of
from tracker_node.kernels.cuda.blocks import THREADS
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.launching import launcher
from tracker_node.kernels.cuda.parameters import Parameter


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
