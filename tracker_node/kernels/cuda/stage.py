"""The way of host tables to the kernels and back: one copy each way for many launches."""

import numpy as np

from tracker_node.kernels.cuda.memory import Mirror, describe
from tracker_node.kernels.types import Array

ALIGNMENT = 16


class Stage:
    """Tables to read fill a mirror from its start, and tables to write from its end."""

    def __init__(self, mirror: Mirror) -> None:
        self._mirror, self._address, self._bytes = mirror, mirror.address, mirror.host.data
        self._results: list[tuple[Array, Array]] = []  # each table, and its twin here
        self.size = self._lowest_result = self._high = mirror.size
        self._sent = self._low = 0
        self.room = self.size - ALIGNMENT

    def add_input(self, table: Array) -> bytes:
        """Returns its description on the device."""
        start, content = self._low, table.tobytes()
        size = len(content)
        self._bytes[start : start + size] = content
        size += -size % ALIGNMENT
        self._low += size
        self.room -= size
        return describe(self._address + start, table.shape, table.itemsize)

    def add_result(self, table: Array, is_read: bool) -> bytes:
        size = table.nbytes + -table.nbytes % ALIGNMENT
        self._high = start = self._high - size
        self.room -= size
        twin: Array = np.ndarray(table.shape, table.dtype, self._bytes, start)
        self._results.append((table, twin))
        if is_read:
            twin[...] = table
            self._mirror.copy_up(start, start + table.nbytes)
        return describe(self._address + start, table.shape, table.itemsize)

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
        for table, twin in self._results:
            table[...] = twin
        self._results.clear()
        self._lowest_result = min(self._high, self._lowest_result)
        self._empty()

    def _empty(self) -> None:
        self._sent, self._low, self._high, self.room = 0, 0, self.size, self.size - ALIGNMENT
