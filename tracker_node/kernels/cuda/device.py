"""One stream on the GPU, with all that goes to it and comes back."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import numpy.typing as npt

from tracker_node.kernels.backend import DeviceError
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import THREADS
from tracker_node.kernels.cuda.memory import Buffer, DeviceArray
from tracker_node.kernels.types import Array

_ALIGNMENT = 256
_FIRST_STAGE = 1 << 22  # bytes; enough for the tables of a frame with some hundred objects


@contextmanager
def _on_the_gpu() -> Iterator[None]:
    # numba, cuda-core and the driver's bindings each raise their own kinds, with no common base.
    try:
        yield
    except DeviceError:
        raise
    except Exception as error:
        raise DeviceError(f"{type(error).__name__}: {error}") from error


class Device:
    """Host arrays travel through one pinned stage, those of a launch in one copy each way."""

    threads = THREADS
    most_blocks = 4096

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._used = 0  # bytes of the stage that the stream may still be reading
        with _on_the_gpu():
            self._stream = cuda.stream()
            self._pinned, self._stage = self._pin(_FIRST_STAGE), self._allocate(_FIRST_STAGE)
            self._scratch = self._allocate(_ALIGNMENT)

    def empty(self, shape: tuple[int, ...], dtype: npt.DTypeLike) -> Any:
        with _on_the_gpu():
            return DeviceArray(self._allocate(_size(shape, dtype)), 0, shape, dtype)

    def scratch(self, shape: tuple[int, ...], dtype: npt.DTypeLike = np.float32) -> Any:
        """Room that lasts until the next call. It grows, so steady frames allocate nothing."""
        if (size := _size(shape, dtype)) > self._scratch.size:
            with _on_the_gpu():
                self._synchronise()
                self._scratch = self._allocate(2 * size)
        return DeviceArray(self._scratch, 0, shape, dtype)

    def write(self, source: Array, target: DeviceArray) -> None:
        with _on_the_gpu():
            pinned = self._on_host(self._reserve([source])[0], source)
            np.copyto(pinned, source)
            target.raw.copy_to_device(pinned, stream=self._stream)
        self.counts.update({"uploads": 1, "bytes up": source.nbytes})

    def read(self, source: DeviceArray) -> Array:
        with _on_the_gpu():
            pinned = self._on_host(self._reserve([source])[0], source)
            source.raw.copy_to_host(pinned, stream=self._stream)
            self._synchronise()
        self.counts.update({"downloads": 1, "bytes down": source.nbytes})
        return pinned.copy()

    def launch(
        self,
        load: Callable[[], Any],
        blocks: int,
        arguments: list[Any],
        tables: Sequence[Sequence[int]],
    ) -> None:
        """`tables` lists the host arrays among the arguments: read, changed, and only written."""
        order = [index for group in tables for index in group]
        arrays, read, sent = (
            [arguments[i] for i in order],
            len(tables[0]),
            len(order) - len(tables[2]),
        )
        with _on_the_gpu():
            offsets = self._reserve(arrays)
            for array, offset in zip(arrays[:sent], offsets, strict=False):
                np.copyto(self._on_host(offset, array), array)
            self._copy_stage(offsets[0], offsets[sent], up=True)
            for index, array, offset in zip(order, arrays, offsets, strict=False):
                arguments[index] = DeviceArray(self._stage, offset, array.shape, array.dtype)
            grid = min(blocks, self.most_blocks)
            load()[grid, self.threads, self._stream](*map(_for_numba, arguments))
            self.counts["launches"] += 1
            if self._copy_stage(offsets[read], offsets[-1], up=False):
                self._synchronise()
                for array, offset in zip(arrays[read:], offsets[read:], strict=False):
                    np.copyto(array, self._on_host(offset, array))

    def _reserve(self, arrays: Sequence[Any]) -> list[int]:
        """Where each array starts on the stage, and where the last ends."""
        sizes = [each.nbytes + -each.nbytes % _ALIGNMENT for each in arrays]
        if self._used + sum(sizes) > self._stage.size:
            self._synchronise()
        if sum(sizes) > self._stage.size // 2:
            self._synchronise()
            self._pinned, self._stage = self._pin(3 * sum(sizes)), self._allocate(3 * sum(sizes))
        offsets = [self._used]
        for size in sizes:
            offsets.append(offsets[-1] + size)
        self._used = offsets[-1]
        return offsets

    def _on_host(self, offset: int, like: Any) -> Array:
        return self._pinned[offset : offset + like.nbytes].view(like.dtype).reshape(like.shape)

    def _copy_stage(self, start: int, end: int, up: bool) -> bool:
        if end > start:
            raw = DeviceArray(self._stage, start, (end - start,), np.uint8).raw
            (raw.copy_to_device if up else raw.copy_to_host)(
                self._pinned[start:end], stream=self._stream
            )
            names = ("uploads", "bytes up") if up else ("downloads", "bytes down")
            self.counts.update({names[0]: 1, names[1]: end - start})
        return end > start

    def _synchronise(self) -> None:
        self._stream.synchronize()
        self.counts["synchronisations"] += 1
        self._used = 0

    def _allocate(self, size: int) -> Buffer:
        self.counts["allocations"] += 1
        return Buffer(cuda.device_array(max(size, 1), np.uint8, stream=self._stream))

    def _pin(self, size: int) -> Array:
        self.counts["allocations"] += 1
        return cuda.pinned_array(size, np.uint8)


def _size(shape: tuple[int, ...], dtype: npt.DTypeLike) -> int:
    return int(math.prod(shape)) * np.dtype(dtype).itemsize


def _for_numba(argument: Any) -> Any:
    if not isinstance(argument, DeviceArray):
        return argument
    # An array of no size takes no memory, but a buffer cannot be cut down to one.
    return argument.raw if argument.size else cuda.device_array(argument.shape, argument.dtype)
