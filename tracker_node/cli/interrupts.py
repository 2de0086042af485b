"""Ctrl-C and SIGTERM in a command."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = signal.SIGINT, signal.SIGTERM
_SAME_REQUEST = 5.0  # seconds in which further signals leave the command to close its outputs


class _Interrupts:
    def __init__(self) -> None:
        self.asked_at, self.waits = -math.inf, False

    @property
    def asked(self) -> bool:
        return self.asked_at > -math.inf

    def handle(self, *_: object) -> None:
        if time.monotonic() - self.asked_at < _SAME_REQUEST:
            return
        insists, self.asked_at = self.asked, time.monotonic()
        if insists or not self.waits:
            raise KeyboardInterrupt


_interrupts = _Interrupts()


def stop_if_asked() -> None:
    if _interrupts.asked:
        raise KeyboardInterrupt


@contextmanager
def interruptible() -> Iterator[None]:
    """Either signal raises `KeyboardInterrupt`, and an impatient second one does nothing."""
    _interrupts.asked_at = -math.inf
    is_main = threading.current_thread() is threading.main_thread()
    before = {each: signal.signal(each, _interrupts.handle) for each in _SIGNALS if is_main}
    try:
        yield
    finally:
        for number, handler in before.items():
            # The process is about to exit, and Python drops its own handlers on the way.
            signal.signal(number, signal.SIG_IGN if _interrupts.asked else handler)


@contextmanager
def stopping_between_frames() -> Iterator[None]:
    """A first signal waits for `stop_if_asked`, so that no write is cut."""
    _interrupts.waits = True
    try:
        yield
    finally:
        _interrupts.waits = False
