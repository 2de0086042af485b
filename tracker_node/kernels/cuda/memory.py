"""Arrays on the device."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import numpy.typing as npt

_CACHED_VIEWS = 1024


class Buffer:
    """Bytes on the device. numba is slow to make a typed view of them, so views are kept."""

    def __init__(self, raw: Any) -> None:
        self.size: int = raw.size

        @functools.lru_cache(_CACHED_VIEWS)
        def view(offset: int, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
            part = raw[offset : offset + math.prod(shape) * dtype.itemsize]
            return part.view(dtype).reshape(shape)

        self.view = view


class DeviceArray:
    """A contiguous array in a `Buffer`. It shows no values, so no read can hide a transfer."""

    def __init__(
        self, buffer: Buffer, offset: int, shape: tuple[int, ...], dtype: npt.DTypeLike
    ) -> None:
        self._buffer, self._offset = buffer, offset
        self.shape, self.dtype = tuple(map(int, shape)), np.dtype(dtype)
        self.ndim, self.size = len(shape), math.prod(self.shape)
        self.nbytes = self.size * self.dtype.itemsize

    @property
    def raw(self) -> Any:
        """As numba's own array."""
        return self._buffer.view(self._offset, self.shape, self.dtype)

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator["DeviceArray"]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int | slice) -> "DeviceArray":
        chosen, inner = range(len(self))[index], self.shape[1:]
        if isinstance(chosen, range) and chosen.step == 1:
            first, shape = chosen.start, (len(chosen), *inner)
        elif isinstance(chosen, int) and inner:
            first, shape = chosen, inner
        else:
            raise TypeError("only whole rows of a device array can be taken")
        offset = self._offset + first * math.prod(inner) * self.dtype.itemsize
        return DeviceArray(self._buffer, offset, shape, self.dtype)

    def __array__(self, *_: object, **__: object) -> None:
        raise TypeError("a device array is read through Backend.download")

    def reshape(self, *shape: int) -> "DeviceArray":
        if math.prod(shape) != self.size:
            raise ValueError(f"cannot reshape {self.shape} to {shape}")
        return DeviceArray(self._buffer, self._offset, shape, self.dtype)

    def view(self, dtype: npt.DTypeLike) -> "DeviceArray":
        """Of a flat array."""
        length = self.nbytes // np.dtype(dtype).itemsize
        return DeviceArray(self._buffer, self._offset, (length,), dtype)
