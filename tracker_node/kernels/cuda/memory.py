"""Memory on the device, and pinned memory that mirrors it."""

import ctypes
import functools
import math
import struct
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np
import numpy.typing as npt

from tracker_node.kernels.cuda.driver import Driver
from tracker_node.kernels.types import Array

# Two unused owners, the size, the item's size, the address, the shape and the strides.
DESCRIPTIONS = [struct.Struct(f"16x2qQ{2 * axes}q") for axes in range(5)]
_ADDRESS_AT = 32


def describe(address: int, shape: tuple[int, ...], itemsize: int) -> bytes:
    """A contiguous array at an address, as numba's kernels take it."""
    return address.to_bytes(8, "little").join(_around_address(shape, itemsize))


@functools.lru_cache(maxsize=1024)
def _around_address(shape: tuple[int, ...], itemsize: int) -> tuple[bytes, bytes]:
    strides = [itemsize * math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    packed = DESCRIPTIONS[len(shape)].pack(math.prod(shape), itemsize, 0, *shape, *strides)
    return packed[:_ADDRESS_AT], packed[_ADDRESS_AT + 8 :]


class Buffer:
    """Bytes on the device. Queued launches may outlive it, so it only adds itself to `unused`."""

    def __init__(self, driver: Driver, size: int, unused: list[int]) -> None:
        self.size, self.address = size, driver.allocate(max(size, 1))
        weakref.finalize(self, unused.append, self.address)


class Mirror(Buffer):
    """A buffer with a twin on the `host`. Where the two share their memory, it is that twin."""

    def __init__(self, driver: Driver, size: int, unused: list[int]) -> None:
        self._driver, self._pinned = driver, driver.pin(size)
        weakref.finalize(self, unused.append, self._pinned)
        start = ctypes.cast(self._pinned, ctypes.POINTER(ctypes.c_uint8))
        self.host: Array = np.ctypeslib.as_array(start, (size,))
        if driver.shares_memory:
            self.size, self.address = size, driver.map(self._pinned)
        else:
            super().__init__(driver, size, unused)

    def spoil(self, start: int) -> None:
        self._driver.spoil(self.address + start, self.size - start)

    def copy_up(self, start: int, end: int) -> None:
        if end > start and not self._driver.shares_memory:
            self._driver.copy_up(self._pinned + start, self.address + start, end - start)

    def copy_down(self, start: int, end: int) -> None:
        if end > start and not self._driver.shares_memory:
            self._driver.copy_down(self._pinned + start, self.address + start, end - start)


class DeviceArray:
    """A contiguous array in a `Buffer`. It shows no values, so no read can hide a transfer."""

    def __init__(
        self, buffer: Buffer, offset: int, shape: tuple[int, ...], dtype: npt.DTypeLike
    ) -> None:
        self._buffer, self._offset = buffer, offset
        self.shape, self.dtype = tuple(map(int, shape)), np.dtype(dtype)
        self.ndim, self.size, self.itemsize = len(shape), math.prod(self.shape), self.dtype.itemsize
        self.nbytes = self.size * self.itemsize
        self.address = buffer.address + offset
        self.description = describe(self.address, self.shape, self.itemsize)
        self._views: dict[Any, DeviceArray] = {}  # each frame asks for the same ones

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator["DeviceArray"]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int | slice) -> "DeviceArray":
        key = (index.start, index.stop, index.step) if isinstance(index, slice) else index
        if key not in self._views:
            self._views[key] = self._rows(range(self.shape[0])[index])
        return self._views[key]

    def __array__(self, *_: object, **__: object) -> None:
        raise TypeError("a device array is read through Backend.download")

    def reshape(self, *shape: int) -> "DeviceArray":
        if math.prod(shape) != self.size:
            raise ValueError(f"cannot reshape {self.shape} to {shape}")
        return self.start_as(shape, self.dtype)

    def view(self, dtype: npt.DTypeLike) -> "DeviceArray":
        """Flat."""
        if dtype not in self._views:
            self._views[dtype] = self.start_as((self.nbytes // np.dtype(dtype).itemsize,), dtype)
        return self._views[dtype]

    def start_as(self, shape: tuple[int, ...], dtype: npt.DTypeLike) -> "DeviceArray":
        """Its first bytes as another array."""
        if (shape, dtype) not in self._views:
            self._views[shape, dtype] = DeviceArray(self._buffer, self._offset, shape, dtype)
        return self._views[shape, dtype]

    def _rows(self, chosen: int | range) -> "DeviceArray":
        inner = self.shape[1:]
        if isinstance(chosen, range) and chosen.step == 1:
            first, shape = chosen.start, (len(chosen), *inner)
        elif isinstance(chosen, int) and inner:
            first, shape = chosen, inner
        else:
            raise TypeError("only whole rows of a device array can be taken")
        offset = self._offset + first * math.prod(inner) * self.itemsize
        return DeviceArray(self._buffer, offset, shape, self.dtype)
