"""Decoding the next frames while this one is tracked."""

import queue
import threading
from collections.abc import Callable, Iterator

from tracker_node.media.clip import Frame

_AHEAD = 3  # frames
_PATIENCE = 1.0  # seconds for the reader to end; it may be stuck on a pipe


def read_ahead(frames: Callable[[], Iterator[Frame]]) -> Iterator[Frame]:
    """The same frames from a thread of their own. An error comes after the frames before it."""
    ready: queue.SimpleQueue[Frame | BaseException | None] = queue.SimpleQueue()
    room, unwanted = threading.Semaphore(_AHEAD), threading.Event()

    def read() -> None:
        try:
            for frame in frames():
                ready.put(frame)
                room.acquire()
                if unwanted.is_set():
                    break
            ready.put(None)
        except BaseException as error:
            ready.put(error)

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    try:
        while isinstance(item := ready.get(), Frame):
            room.release()
            yield item
        if item:
            raise item
    finally:
        unwanted.set()
        room.release()
        reader.join(_PATIENCE)
