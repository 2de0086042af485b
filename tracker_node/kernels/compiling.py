"""Announcing a compilation, and ending it on Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

_SIGNALS = signal.SIGINT, signal.SIGTERM


@contextmanager
def on_compiling(say: Callable[[], None]) -> Iterator[None]:
    """Call `say` once if anything in the block has to be compiled.

    SIGINT or SIGTERM ends a compilation with `KeyboardInterrupt`, after the signal's own handler.
    """
    compilation = _Compilation(say)
    with (
        event.install_listener("numba:compile", compilation),
        event.install_listener("numba:run_pass", _BeforePass(compilation.stop_if_asked)),
    ):
        yield


class _Compilation(event.Listener):
    """Holds signals until the compiler's next pass: inside LLVM's callbacks they would be lost."""

    def __init__(self, say: Callable[[], None]) -> None:
        self._say: Callable[[], None] | None = say
        self._depth = 0
        self._handlers: dict[int, Any] = {}
        self._held: list[int] = []

    def on_start(self, _: object) -> None:
        if _is_main_thread():
            self._depth += 1
            if self._depth == 1:
                handled = [each for each in _SIGNALS if callable(signal.getsignal(each))]
                self._handlers = {each: signal.signal(each, self._hold) for each in handled}
        if self._say:
            say, self._say = self._say, None
            say()

    def on_end(self, _: object) -> None:
        if not _is_main_thread():
            return
        self._depth -= 1
        if not self._depth:
            for number, handler in self._handlers.items():
                signal.signal(number, handler)
            self.stop_if_asked()

    def stop_if_asked(self) -> None:
        if self._held and _is_main_thread():
            number, self._held = self._held[0], []
            self._handlers[number](number, None)
            raise KeyboardInterrupt

    def _hold(self, number: int, _: object) -> None:
        self._held.append(number)


class _BeforePass(event.Listener):
    def __init__(self, call: Callable[[], None]) -> None:
        self._call = call

    def on_start(self, _: object) -> None:
        self._call()

    def on_end(self, _: object) -> None:
        return


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
