"""The back end that keeps images and particles on a GPU."""

import importlib
import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import numpy.typing as npt

from tracker_node.kernels.backend import TOPICS, Backend, DeviceError
from tracker_node.kernels.cuda.api import open_gpu
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import Kernel
from tracker_node.kernels.types import Array


class CudaBackend(Backend):
    name = "cuda"

    def __init__(self) -> None:
        try:
            self.hardware = open_gpu()
        except Exception as error:  # whatever a broken driver or toolkit raises
            raise DeviceError(" ".join(str(error).split())) from error
        self.device = Device()
        self._frame: Any = None
        self._shared: Array | None = None
        self._shares = False
        for topic in TOPICS:
            module = importlib.import_module(f"{__package__}.{topic}")
            steps = {
                name: partial(step, self.device)
                for name, step in vars(module).items()
                if isinstance(step, Kernel) or inspect.isfunction(step)
            }
            setattr(self, topic, SimpleNamespace(**steps))

    def zeros(self, shape: tuple[int, ...], dtype: npt.DTypeLike = np.float32) -> Array:
        array = self.device.empty(shape, dtype)
        self.arrays.fill(array, 0)
        return array

    def upload(self, array: Array) -> Array:
        uploaded = self.device.empty(array.shape, array.dtype)
        self.device.write(array, uploaded)
        return uploaded

    def send(self, frame: Array) -> Array:
        if self._shared is None or self._shared.__array_interface__ != frame.__array_interface__:
            if self._frame is None or self._frame.shape != frame.shape:
                self._frame = self.device.empty(frame.shape, frame.dtype)
            self.device.write(frame, self._frame)
            self._shared = frame if self._shares else None
        return self._frame

    def download(self, array: Any) -> Array:
        return self.device.read(array)

    @contextmanager
    def sharing_frames(self) -> Iterator[None]:
        self._shares = True
        try:
            yield
        finally:
            self._shares, self._shared = False, None
