"""The way of host tables to the kernels and back: one copy each way for many launches."""

import numpy as np

from tracker_node.kernels.cuda.memory import Mirror
from tracker_node.kernels.types import Array

ALIGNMENT = 16


class Stage:
    """Tables to read fill a mirror from its start, and tables to write from its end."""

    def __init__(self, mirror: Mirror) -> None:
        self._mirror, self._bytes = mirror, mirror.host.data
        self._results: list[tuple[Array, int]] = []
        self._sent, self._low, self._high = 0, 0, mirror.size
        self.size = self._lowest_result = mirror.size

    @property
    def room(self) -> int:
        return self._high - self._low - ALIGNMENT

    def add_input(self, table: Array) -> int:
        """Returns its address on the device."""
        start, end = self._low, self._low + table.nbytes
        self._bytes[start:end] = table.tobytes()
        self._low = end + -end % ALIGNMENT
        return self._mirror.address + start

    def add_result(self, table: Array, is_read: bool) -> int:
        self._high = start = (self._high - table.nbytes) // ALIGNMENT * ALIGNMENT
        self._results.append((table, start))
        if is_read:
            self._bytes[start : start + table.nbytes] = table.tobytes()
            self._mirror.copy_up(start, start + table.nbytes)
        return self._mirror.address + start

    def spoil(self) -> None:
        self._mirror.spoil(self._lowest_result)
        self._lowest_result = self.size

    def send_inputs(self) -> None:
        self._mirror.copy_up(self._sent, self._low)
        self._sent = self._low

    def fetch_results(self) -> None:
        self._mirror.copy_down(self._high, self.size)

    def deliver_results(self) -> None:
        """Once the stream has done all its work."""
        for table, start in self._results:
            table[...] = np.ndarray(table.shape, table.dtype, self._bytes, start)
        self._results.clear()
        self._lowest_result = min(self._high, self._lowest_result)
        self._sent, self._low, self._high = 0, 0, self.size
