"""The helper threads that share a kernel's rows with its caller.

A pass over a frame takes some 100 microseconds, so the helpers never touch Python, and the caller
never waits for one to wake: it starts on the parts itself, and they take what is left. numba's own
thread pools either abort when two trackers run at once or do not survive a fork.
"""

import ctypes
import os
import threading

import cv2
import numpy as np

from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.native import (
    acquire,
    add,
    call_part,
    load,
    new_lock,
    pause,
    release,
    store,
    swap,
)

MOST_THREADS = 16
_USUAL_THREADS = 4  # more gain little, since the passes are bound by memory
_PARTS_EACH = 2
# A helper looks for work so often before it sleeps. That spans the gaps within a frame, each of
# which would otherwise cost the caller a system call.
_SPINS = 25_000
_NAP = 50  # microseconds

# The places on the board. Those that are written at the same time have cache lines of their own.
_HELPERS, _NEVER_FREE, _BUSY = range(3)
_FUNCTION, _ARGUMENTS, _ROWS, _PARTS, _UNCLAIMED = range(16, 21)
_UNFINISHED, _ASLEEP, _ALARM = 32, 48, 48 + MOST_THREADS
_FRONT = 1 << 32  # the unclaimed parts are a range: its start times this, plus its end

_words = np.zeros(_ALARM + MOST_THREADS, np.int64)
BOARD = _words.ctypes.data
ctypes.pythonapi.Py_IncRef(ctypes.py_object(_words))  # a helper may still look while Python exits
_resizing = threading.Lock()


def use_threads(count: int) -> None:
    """Set the threads of the kernels and of OpenCV, for the whole process.

    0 follows OpenCV's number as it is, and -1 puts that back to its default first.
    """
    if count:
        cv2.setNumThreads(min(count, cv2.getNumberOfCPUs()))
    helpers = min(max(cv2.getNumThreads(), 1), count if count > 0 else _USUAL_THREADS) - 1
    with _resizing:
        for helper in range(helpers):
            if not _words[_ALARM + helper]:
                compile_helpers()
                _words[_ALARM + helper] = _held_lock()
                threading.Thread(target=_help, args=(BOARD, helper), daemon=True).start()
        _words[_HELPERS] = helpers


def compile_helpers() -> None:
    """In the caller's thread, where that can be announced."""
    _help(BOARD, -1)
    _words[_NEVER_FREE] = _words[_NEVER_FREE] or _held_lock()


@kernel
def share(board: int, function: int, arguments: int, rows: int, least_rows: int) -> None:
    """A second caller, while the team is busy, does all its rows by itself."""
    helpers = load(board, _HELPERS)
    parts = min(rows // least_rows, _PARTS_EACH * (helpers + 1))
    parts -= parts % (helpers + 1) if parts > helpers else 0  # as many for each thread
    if not helpers or parts < 2 or not swap(board, _BUSY, 0, 1):
        call_part(function, arguments, 0, rows)
        return
    store(board, _FUNCTION, function)
    store(board, _ARGUMENTS, arguments)
    store(board, _ROWS, rows)
    store(board, _PARTS, parts)
    store(board, _UNFINISHED, parts)
    store(board, _UNCLAIMED, parts)
    for helper in range(min(helpers, parts - 1)):
        if swap(board, _ASLEEP + helper, 1, 0):
            release(load(board, _ALARM + helper))
    while _do_part(board, True):
        pass
    spins = 0
    while load(board, _UNFINISHED):
        pause()
        spins += 1
        if spins > _SPINS:  # its helper has lost its core, and may need this one
            acquire(load(board, _NEVER_FREE), _NAP)
    store(board, _BUSY, 0)


@kernel
def _do_part(board: int, from_front: bool) -> bool:
    """Says whether any was left. The caller keeps to the top rows, which its cache then holds."""
    unclaimed = load(board, _UNCLAIMED)
    start, end = unclaimed >> 32, unclaimed & (_FRONT - 1)
    if start < end and swap(
        board, _UNCLAIMED, unclaimed, unclaimed + (_FRONT if from_front else -1)
    ):
        part, rows, parts = (
            start if from_front else end - 1,
            load(board, _ROWS),
            load(board, _PARTS),
        )
        first, last = part * rows // parts, (part + 1) * rows // parts
        call_part(load(board, _FUNCTION), load(board, _ARGUMENTS), first, last)
        add(board, _UNFINISHED, -1)
    return bool(start < end)


@kernel
def _help(board: int, helper: int) -> None:
    while helper >= 0:
        idle = 0
        while idle < _SPINS:
            idle = 0 if _do_part(board, False) else idle + 1
            pause()
        store(board, _ASLEEP + helper, 1)
        acquire(load(board, _ALARM + helper), -1)


@kernel
def _held_lock() -> int:
    lock = new_lock()
    acquire(lock, 0)
    return lock


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _words.fill(0))  # the child has no helpers
