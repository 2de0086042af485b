"""The way of camera frames to the GPU."""

from typing import Any

import numpy as np

from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.memory import DeviceArray
from tracker_node.kernels.types import Array


class FrameSlot:
    """Two mirrors take turns, since the GPU may still be reading the frame before."""

    def __init__(self, device: Device, shape: tuple[int, ...]) -> None:
        self._device, self.shape, self._size = device, shape, int(np.prod(shape))
        mirrors = [device.mirror(self._size) for _ in range(2)]
        self._mirrors = [(each, DeviceArray(each, 0, shape, np.uint8)) for each in mirrors]
        self._waits = -1  # by the time of the latest frame

    def send(self, frame: Array) -> Any:
        device = self._device
        if device.counts["waits"] == self._waits:
            device.wait()
        self._mirrors.reverse()
        mirror, array = self._mirrors[0]
        np.copyto(mirror.host[: self._size].reshape(self.shape), frame)
        with device.driver:
            mirror.copy_up(0, self._size)
        self._waits = device.counts["waits"]
        return array
