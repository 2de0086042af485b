"""The window of `--show`.

It has a process of its own, because OpenCV's windows can hang beside PyAV's libraries, and abort
their process where there is no display.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from tracker_node.cli.interrupts import stop_if_asked
from tracker_node.kernels import Array
from tracker_node.media.clip import Clip, Frame, InputError
from tracker_node.media.notices import log

_POLL = 0.05
_LONGEST_GAP = 1.0  # seconds for which a recording's frame is shown
_INSTEAD = "Use --video to see the tracks afterwards"


def check_display() -> None:
    if sys.platform == "linux" and not any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY"))):
        raise InputError(f"--show needs a display, and DISPLAY is not set. {_INSTEAD}")


class Window:
    """A recording plays at its own speed and can pause. Closing it ends the run as Ctrl-C does.

    `follow` gets a frame and the box dragged on it, and may refuse with a `ValueError`.
    """

    def __init__(
        self,
        clip: Clip,
        follow: Callable[[Frame, Sequence[float]], object],
        release: Callable[[], None],
        paused: bool = False,
    ) -> None:
        self._live, self._follow, self._release = clip.live, follow, release
        self._link, far_end = Pipe()
        mode = "live" if clip.live else "paused" if paused else "playing"
        # As a script, which spares it the package's imports.
        command = [sys.executable, str(Path(__file__).with_name("viewer.py")), clip.name, mode]
        with tempfile.TemporaryFile() as said:
            self._process = subprocess.Popen(
                command, stdin=far_end.fileno(), stdout=said, stderr=said, start_new_session=True
            )
            far_end.close()
            try:
                self._link.recv()
            except (EOFError, OSError):
                self._process.wait()
                said.seek(0)
                raise InputError(_failure(said.read().decode(errors="replace"))) from None
        self._ready, self._due, self._stamp = True, time.monotonic(), 0.0

    def show(self, frame: Frame, draw: Callable[[], Array]) -> None:
        try:
            if not self._live:
                self._keep_pace(frame.stamp)
            if self._ready:
                self._ready = False
                self._link.send(draw())
            while not (self._live or self._ready) or self._link.poll():
                stop_if_asked()
                if self._link.poll(_POLL):
                    self._take(frame, *self._link.recv())
        except (EOFError, OSError):
            raise KeyboardInterrupt from None

    def close(self) -> None:
        self._link.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self._process.kill()

    def _keep_pace(self, stamp: float) -> None:
        now, gap = time.monotonic(), min(max(stamp - self._stamp, 0), _LONGEST_GAP)
        self._due, self._stamp = max(self._due + gap, now), stamp
        time.sleep(self._due - now)

    def _take(self, frame: Frame, event: str, *box: Any) -> None:
        if event == "ready":
            self._ready = True
        elif event == "release":
            self._release()
        else:
            try:
                self._follow(frame, box)
            except ValueError as error:
                log.warning("Cannot follow that: %s", error)


def _failure(said: str) -> str:
    if "not implemented" in said:
        cause = "this OpenCV is a headless build"
    elif "could not connect" in said.lower() or "initialize GTK" in said:
        cause = f"the display {os.getenv('DISPLAY')} does not answer"
    else:
        cause = next(filter(None, said.splitlines()), "OpenCV gave no reason")
    return f"--show cannot open a window: {cause}. {_INSTEAD}"
