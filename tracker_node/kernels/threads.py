"""How many cores OpenCV uses. Our own kernels run on their caller's thread."""

import os

import cv2

MOST_THREADS = 16

_before_fork = 1


def use_threads(count: int) -> None:
    """For the whole process. 0 leaves OpenCV as it is, and -1 gives it its default again."""
    if count:
        cv2.setNumThreads(min(count, cv2.getNumberOfCPUs()))


def _end_threads() -> None:
    """A forked child has none of them, and OpenCV would wait for them for ever."""
    global _before_fork
    _before_fork = cv2.getNumThreads()
    cv2.setNumThreads(1)


def _start_threads() -> None:
    cv2.setNumThreads(_before_fork)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_end_threads, after_in_parent=_start_threads, after_in_child=_start_threads
    )
