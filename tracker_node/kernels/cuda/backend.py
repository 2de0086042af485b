"""The back end that keeps images and particles on a GPU."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from types import MethodType, SimpleNamespace
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt

from tracker_node.kernels.backend import TOPICS, Backend
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.frames import FrameSlot
from tracker_node.kernels.cuda.kernel import Kernel
from tracker_node.kernels.cuda.topics import steps_of
from tracker_node.kernels.types import Array

_Result = TypeVar("_Result")


class CudaBackend(Backend):
    name = "cuda"

    def __init__(self) -> None:
        self.device = Device()
        self.hardware = "{} (sm_{}{})".format(
            self.device.driver.name, *self.device.driver.capability
        )
        self._slots: dict[int, FrameSlot] = {}
        self._shared: tuple[Array, Array] | None = None  # on the host and on the device
        self._shares = False
        for topic in TOPICS:
            steps = {
                name: MethodType(step.launch if isinstance(step, Kernel) else step, self.device)
                for name, step in steps_of(topic).items()
            }
            setattr(self, topic, SimpleNamespace(**steps))

    def zeros(self, shape: tuple[int, ...], dtype: npt.DTypeLike = np.float32) -> Array:
        array = self.device.empty(shape, dtype)
        self.arrays.fill(array, 0)
        return array

    def upload(self, array: Array) -> Array:
        uploaded = self.device.empty(array.shape, array.dtype)
        self.arrays.copy(np.ascontiguousarray(array), uploaded)
        return uploaded

    def send(self, frame: Array) -> Array:
        if self._shared is None:
            sent = self._send_to(0, frame)
            self._shared = (frame, sent) if self._shares else None
            return sent
        if self._shared[0].__array_interface__ == frame.__array_interface__:
            return self._shared[1]
        return self._send_to(1 + (self.device.turn.number if self.device.turn else 0), frame)

    def download(self, array: Any) -> Array:
        table = np.empty(array.shape, array.dtype)
        self.arrays.copy(array, table)
        return table

    def deferring(self) -> AbstractContextManager[None]:
        return self.device.deferring

    def collect(self) -> None:
        self.device.collect()

    def submit(self) -> None:
        self.device.submit()

    def together(self, works: Sequence[Callable[[], _Result]]) -> list[_Result]:
        return self.device.together(works) if len(works) > 1 else super().together(works)

    def spoil_leftovers(self) -> None:
        self.device.spoil_leftovers()

    @contextmanager
    def sharing_frames(self) -> Iterator[None]:
        self._shares = True
        try:
            yield
        finally:
            self._shares, self._shared = False, None

    def _send_to(self, slot: int, frame: Array) -> Array:
        if slot not in self._slots or self._slots[slot].shape != frame.shape:
            self._slots[slot] = FrameSlot(self.device, frame.shape)
        return self._slots[slot].send(frame)
