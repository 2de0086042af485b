"""Running trials on dask's workers."""

import itertools
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import Any

import cv2

from tracker_node.evaluation.cases import Case
from tracker_node.evaluation.metrics import MissingExtraError
from tracker_node.evaluation.sweep.grid import Trial
from tracker_node.evaluation.sweep.journal import Outcome
from tracker_node.media.clip import InputError

_LOOPBACK = "127.0.0.1"
_CONNECT_SECONDS = 15
_MOST_QUEUED = 2000  # keeps the largest of clusters busy, and a million trials off its scheduler


@contextmanager
def connected(scheduler: str | None, workers: int | None) -> Iterator[Any]:
    """A client of the given scheduler, or of a new cluster that listens on loopback alone."""
    if not find_spec("distributed"):
        raise MissingExtraError("a sweep needs dask: install tracker-node with its `sweep` extra")
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        address = scheduler or stack.enter_context(
            LocalCluster(
                host=_LOOPBACK,
                n_workers=workers or os.cpu_count(),
                threads_per_worker=1,  # trials hold Python's lock for much of their time
                dashboard_address=f"{_LOOPBACK}:0",
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.ERROR,
            )
        )
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the scheduler at {scheduler}: {error}") from None
        yield client


def outcomes(client: Any, trials: Iterable[Trial]) -> Iterator[Outcome]:
    """Each as it ends. dask gives a lost worker's trials to another."""
    from distributed import KilledWorker, as_completed

    waiting, running, ended = iter(trials), {}, as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for trial in itertools.islice(waiting, count):
            future = client.submit(_figures, trial, pure=False)
            running[future.key] = trial
            ended.add(future)

    submit(_MOST_QUEUED)
    for future in ended:
        if future.cancelled():
            raise InputError("the scheduler has gone; run the sweep again to go on")
        trial = running.pop(future.key)
        outcome = {
            "key": trial.key,
            "sequence": trial.sequence,
            "settings": trial.choice,
            "seed": trial.seed,
        }
        try:
            yield outcome | future.result()
        except KilledWorker:
            yield outcome | {"error": "it ended each worker that tried it"}
        except ImportError as error:
            yield outcome | {"error": f"the worker lacks a package: {error}"}
        future.release()
        submit(1)


def _figures(trial: Trial) -> Outcome:
    cv2.setNumThreads(1)
    try:
        case = Case(trial.spec)
        entry = case.run(trial.settings)
    except Exception as error:  # one trial's failure, of whatever kind, must not end the others
        plain = isinstance(error, ValueError | OSError | MissingExtraError)
        return {"error": str(error) if plain else repr(error)}
    notes = {"truth": case.account, "damage": next(iter(case.damage), "")}
    return {"scores": entry.figures} | {key: text for key, text in notes.items() if text}
