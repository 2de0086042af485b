"""The queue of launches on one GPU, with all that goes to it and comes back."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt

from tracker_node.kernels.backend import DeviceError
from tracker_node.kernels.cuda.chains import Chains
from tracker_node.kernels.cuda.driver import Driver, Launch
from tracker_node.kernels.cuda.memory import Buffer, DeviceArray, Mirror
from tracker_node.kernels.cuda.stage import ALIGNMENT, Stage
from tracker_node.kernels.cuda.turns import Turn
from tracker_node.kernels.signatures import READ, WRITTEN
from tracker_node.kernels.types import Array

_FIRST_STAGE = 1 << 21  # bytes; enough for the tables of a frame with some hundred objects
_Result = TypeVar("_Result")


class Device:
    """Launches gather in `queue` until a result is needed. Then they go to the driver together."""

    def __init__(self) -> None:
        self.driver = Driver()
        self.counts = self.driver.counts
        self.functions: dict[str, Any] = {}  # those that are loaded, by name
        self.constants: dict[Any, Any] = {}  # arrays on the device, by their values
        self.queue: list[Launch] = []
        self.deferring = Deferring()
        self.turn: Turn[Any] | None = None
        self._chains, self._unused = Chains(self.driver), list[int]()
        self._stages = [Stage(self.mirror(_FIRST_STAGE))]
        self._awaited: dict[int, bytes] = {}  # the tables that kernels write, by id
        self._scratch = self.empty((1,), np.uint8)

    def empty(self, shape: tuple[int, ...], dtype: npt.DTypeLike) -> Any:
        with self.driver:
            buffer = Buffer(self.driver, _size(shape, dtype), self._unused)
        return DeviceArray(buffer, 0, shape, dtype)

    def mirror(self, size: int) -> Mirror:
        with self.driver:
            return Mirror(self.driver, size + -size % ALIGNMENT, self._unused)

    def scratch(self, shape: tuple[int, ...], dtype: npt.DTypeLike = np.float32) -> Any:
        """Room that lasts until the next call. It grows, so steady frames allocate nothing."""
        if (size := _size(shape, dtype)) > self._scratch.size:
            self._scratch = self.empty((2 * size,), np.uint8)
        return self._scratch.start_as(shape, dtype)

    def place(self, table: Array, use: int) -> bytes:
        """A host table's description, where a kernel will find it."""
        if id(table) in self._awaited:
            return self._awaited[id(table)]
        stage = self._stages[-1]
        if table.nbytes > stage.room:
            self._stages.append(stage := Stage(self.mirror(2 * (stage.size + table.nbytes))))
        if use == READ:
            return stage.add_input(table)
        if use == WRITTEN:
            description = stage.add_result(table, is_read=False)
        else:
            with self.driver:
                description = stage.add_result(table, is_read=True)
        self._awaited[id(table)] = description
        return description

    def submit(self) -> None:
        """Set the GPU to work on the queue."""
        if self.queue:
            with self.driver:
                self._submit()

    def collect(self) -> None:
        """Wait, if any table has yet to be written."""
        if self._awaited:
            self.wait()

    def wait(self) -> None:
        if self.turn:
            self.turn.pause()
            return
        with self.driver:
            self._submit()
            for stage in self._stages:
                stage.fetch_results()
            self.driver.wait()
            for stage in self._stages:
                stage.deliver_results()
            self._awaited.clear()
            del self._stages[:-1]
            while self._unused:
                self.driver.release(self._unused.pop())

    def together(self, works: Sequence[Callable[[], _Result]]) -> list[_Result]:
        """Each goes on until it must wait, and then one wait serves them all."""
        turns, fault = [Turn(work, number) for number, work in enumerate(works)], None
        while running := [each for each in turns if not each.is_done]:
            try:
                for self.turn in running:
                    self.turn.resume(fault)
            finally:
                self.turn = None
            if not fault and not all(each.is_done for each in running):
                try:
                    self.wait()
                except DeviceError as error:
                    fault = error
        return [each.result() for each in turns]

    def spoil_leftovers(self) -> None:
        self.wait()
        with self.driver:
            self.driver.spoil(self._scratch.address, self._scratch.size)
            self._stages[-1].spoil()
        self.wait()  # the host may be about to write where the GPU is spoiling

    def _submit(self) -> None:
        for stage in self._stages:
            stage.send_inputs()
        launches, self.queue = self.queue, []
        self._chains.run(launches)


class Deferring:
    """A block within which launches do not wait for the tables that they write."""

    depth = 0

    def __enter__(self) -> None:
        self.depth += 1

    def __exit__(self, *_: object) -> None:
        self.depth -= 1


def _size(shape: tuple[int, ...], dtype: npt.DTypeLike) -> int:
    return int(math.prod(shape)) * np.dtype(dtype).itemsize
