"""Running jobs on every core."""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

import cv2

from benchmarks.common import data_folder
from benchmarks.score.sets import Job

Result = TypeVar("Result")


def on_every_core(
    work: Callable[[Job], Result], jobs: Iterable[Job]
) -> Iterator[tuple[Job, Result]]:
    """The largest sequences go first, so that the cores finish together."""
    ordered = sorted(set(jobs), key=_bytes_on_disk, reverse=True)
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(None, context, _use_one_thread) as pool:
        try:
            yield from zip(ordered, pool.map(work, ordered), strict=True)
        finally:
            pool.shutdown(cancel_futures=True)


def _bytes_on_disk(job: Job) -> int:
    return sum(path.stat().st_size for path in (data_folder() / job.folder).rglob("*"))


def _use_one_thread() -> None:
    cv2.setNumThreads(1)
