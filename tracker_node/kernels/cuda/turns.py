"""Running several pieces of work in step, so that they share their launches and their waits."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from tracker_node.kernels.backend import DeviceError

_Result = TypeVar("_Result")


class Turn(Generic[_Result]):
    """A coroutine. It has a thread only to keep its stack, and never runs beside its caller."""

    def __init__(self, work: Callable[[], _Result], number: int) -> None:
        self.number, self.is_done = number, False
        self._fault: DeviceError | None = None
        self._error: BaseException | None = None
        self._resumed, self._paused = threading.Lock(), threading.Lock()
        self._resumed.acquire()
        self._paused.acquire()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def resume(self, fault: DeviceError | None) -> None:
        """Run it until it pauses or ends. A `fault` is raised where it had paused."""
        self._fault = fault
        self._resumed.release()
        self._paused.acquire()

    def pause(self) -> None:
        self._paused.release()
        self._resumed.acquire()
        if self._fault:
            raise self._fault

    def result(self) -> _Result:
        if self._error:
            raise self._error
        return self._result

    def _run(self, work: Callable[[], _Result]) -> None:
        self._resumed.acquire()
        try:
            self._result = work()
        except BaseException as error:
            self._error = error
        self.is_done = True
        self._paused.release()
