"""Whole-array steps, on flat views."""

import numpy as np

from tracker_node.kernels.cuda.blocks import cells
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import thread_kernel
from tracker_node.kernels.signatures import Bytes1, Floats1, InOut, Out
from tracker_node.kernels.types import Array


def fill(device: Device, array: Array, value: float) -> None:
    """Only 0 is right for types other than uint8 and float32."""
    if array.itemsize < 4:
        _fill_bytes(device, _flat(array), int(value))
    else:
        _fill_floats(device, _flat(array), value)


def copy(device: Device, source: Array, target: Array) -> None:
    (_copy_bytes if source.itemsize < 4 else _copy_floats)(device, _flat(source), _flat(target))


def mix(device: Device, source: Array, weight: float, target: Array, kept: float) -> None:
    _mix(device, _flat(source), weight, _flat(target), kept)


def _flat(array: Array) -> Array:
    flat = array.reshape(-1) if isinstance(array, np.ndarray) else array
    return flat.view(np.uint8 if array.itemsize < 4 else np.float32)


@thread_kernel("array")
def _fill_bytes(array: Out[Bytes1], value: int) -> None:
    for i in cells(array.size):
        array[i] = value


@thread_kernel("array")
def _fill_floats(array: Out[Floats1], value: float) -> None:
    for i in cells(array.size):
        array[i] = value


@thread_kernel("target")
def _copy_bytes(source: Bytes1, target: Out[Bytes1]) -> None:
    for i in cells(target.size):
        target[i] = source[i]


@thread_kernel("target")
def _copy_floats(source: Floats1, target: Out[Floats1]) -> None:
    for i in cells(target.size):
        target[i] = source[i]


@thread_kernel("target")
def _mix(source: Floats1, weight: float, target: InOut[Floats1], kept: float) -> None:
    for i in cells(target.size):
        target[i] = weight * source[i] + kept * target[i]
