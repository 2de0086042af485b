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
_PARTS_EACH = 4
# A helper looks for work so often before it sleeps. That spans the gaps within a frame, each of
# which would otherwise cost the caller a system call.
_SPINS = 25_000
_NAP = 50  # microseconds

# The places on the board. Those that are written at the same time have cache lines of their own.
_HELPERS, _NEVER_FREE = range(2)
_FUNCTION, _ARGUMENTS, _ROWS, _PARTS, _UNCLAIMED = range(16, 21)
_UNFINISHED, _JOB, _ASLEEP, _ALARM = 32, 33, 48, 48 + MOST_THREADS
_KEPT_ARGUMENTS, _ARGUMENT_ROOM = _ALARM + MOST_THREADS, 256
_NO_JOB, _AWAITED, _LEFT_RUNNING = range(3)
_FRONT = 1 << 32  # the unclaimed parts are a range: its start times this, plus its end

_words = np.zeros(_KEPT_ARGUMENTS + _ARGUMENT_ROOM, np.int64)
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
    _see_through(BOARD, -1)
    _words[_NEVER_FREE] = _words[_NEVER_FREE] or _held_lock()


def finish() -> None:
    """Help with the job that was left running, if there is one, until it is done."""
    if _words[_JOB] == _LEFT_RUNNING:
        _see_through(BOARD, _LEFT_RUNNING)


@kernel
def share(board: int, call: tuple[int, int, int], rows: int, least_rows: int, waits: bool) -> None:
    """`call` is a function's address, its arguments', and their number of words.

    A second caller, while the team is busy, does all its rows by itself.
    """
    _see_through(board, _LEFT_RUNNING)
    function, arguments, words = call
    job = _AWAITED if waits or words > _ARGUMENT_ROOM else _LEFT_RUNNING
    helpers = load(board, _HELPERS)
    parts = min(rows // least_rows, _PARTS_EACH * (helpers + 1))
    parts -= parts % (helpers + 1) if parts > helpers else 0  # as many for each thread
    if not helpers or parts < 2 or not swap(board, _JOB, _NO_JOB, job):
        call_part(function, arguments, 0, rows)
        return
    if job == _LEFT_RUNNING:  # they lie on the caller's stack
        for word in range(words):
            store(board, _KEPT_ARGUMENTS + word, load(arguments, word))
        arguments = board + 8 * _KEPT_ARGUMENTS
    store(board, _FUNCTION, function)
    store(board, _ARGUMENTS, arguments)
    store(board, _ROWS, rows)
    store(board, _PARTS, parts)
    store(board, _UNFINISHED, parts)
    store(board, _UNCLAIMED, parts)
    for helper in range(min(helpers, parts - 1)):
        if swap(board, _ASLEEP + helper, 1, 0):
            release(load(board, _ALARM + helper))
    if job == _AWAITED:
        _see_through(board, job)


@kernel
def _see_through(board: int, job: int) -> None:
    spins = 0
    while load(board, _JOB) == job:
        if not _do_part(board, True):
            pause()
            spins += 1
        if spins > _SPINS:  # its helper has lost its core, and may need this one
            acquire(load(board, _NEVER_FREE), _NAP)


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
        first, last = _first_row(part, parts, rows), _first_row(part + 1, parts, rows)
        call_part(load(board, _FUNCTION), load(board, _ARGUMENTS), first, last)
        if add(board, _UNFINISHED, -1) == 1:
            store(board, _JOB, _NO_JOB)
    return bool(start < end)


@kernel
def _first_row(part: int, parts: int, rows: int) -> int:
    """Parts shrink towards the middle, so that threads which meet there end together."""
    if rows < parts * parts:
        return part * rows // parts
    offset = 2 * part - parts
    return rows * (parts * parts + offset * abs(offset)) // (2 * parts * parts)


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


_opencv_threads = 1


def _before_fork() -> None:
    """A child has none of the threads, and OpenCV would wait for its own for ever. So they end."""
    global _opencv_threads
    _resizing.acquire()
    finish()
    _opencv_threads = cv2.getNumThreads()
    cv2.setNumThreads(1)


def _after_fork(in_child: bool) -> None:
    if in_child:
        _words.fill(0)
    cv2.setNumThreads(_opencv_threads)
    _resizing.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork,
        after_in_parent=lambda: _after_fork(in_child=False),
        after_in_child=lambda: _after_fork(in_child=True),
    )
