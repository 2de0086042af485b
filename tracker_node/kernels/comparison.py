"""Checking another back end against the CPU, on the very calls that a tracker makes."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from tracker_node.kernels.backend import TOPICS, Backend
from tracker_node.kernels.types import Array

_TOLERANCE = 2e-4  # as a share of an array's largest value
_LOOSER = {"shrink": 0.01, "thumbnail": 0.01}  # a half may round either way
_OUTLIERS = 0.02  # the share of results that rounding may take across a threshold
_FORGIVEN = 8  # and one call in so many, as when a whole row of samples lies on the cells' edges


@dataclass(frozen=True)
class Call:
    """One step of a topic. Both lists start with its result, and go on with its arguments."""

    topic: str
    name: str
    before: list[Any]
    after: list[Any]

    @classmethod
    def made(cls, topic: str, name: str, *arguments: Any) -> "Call":
        """On the CPU, where it changes its arguments as usual."""
        before = [None, *_copies(arguments)]
        result = getattr(getattr(Backend, topic), name)(*arguments)
        return cls(topic, name, before, [result, *arguments])

    @property
    def step(self) -> str:
        return f"{self.topic}.{self.name}"

    @cached_property
    def changes(self) -> dict[int, int]:
        """How many values it has clearly changed, for the result and for each array."""
        return {
            index: after.size if before is None else self._count_unlike(before, after)
            for index, (before, after) in enumerate(zip(self.before, self.after, strict=True))
            if isinstance(after, np.ndarray)
        }

    def difference(self, backend: Backend) -> str | None:
        """In words, how a back end's results differ from the CPU's."""
        arguments = _copies(self.before[1:])
        backend.spoil_leftovers()
        found = [getattr(getattr(backend, self.topic), self.name)(*arguments), *arguments]
        for index, changed in self.changes.items():
            wrong = self._count_unlike(found[index], self.after[index])
            if wrong > _OUTLIERS * changed:
                part = f"argument {index}" if index else "result"
                return f"{self.step} differs in {wrong} values of its {part}"
        return None

    def _count_unlike(self, found: Array, wanted: Array) -> int:
        if found.tobytes() == wanted.tobytes():
            return 0
        scale = max(float(np.abs(wanted).max()), 1.0)
        tolerance = _LOOSER.get(self.name, _TOLERANCE) * scale
        with np.errstate(all="ignore"):
            return int(np.count_nonzero(~(np.abs(found - 1.0 * wanted) <= tolerance)))


class Comparison:
    """Only calls that change something count in a step's favour: a dead kernel passes the rest."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._telling: Counter[tuple[str, ...]] = Counter()
        self._differences: dict[tuple[str, ...], list[str]] = {}

    def add(self, call: Call) -> None:
        # A step may have a kernel for each type.
        kind = call.step, str(getattr(call.before[1], "dtype", ""))
        self._telling[kind] += any(call.changes.values())
        if difference := call.difference(self._backend):
            self._differences.setdefault(kind, []).append(difference)

    def first_fault(self) -> str | None:
        for kind, differences in self._differences.items():
            if len(differences) > self._telling[kind] // _FORGIVEN:
                return differences[0]
        return None


class RecordingBackend(Backend):
    """The CPU, which shows each call to `listener` as soon as it has run it."""

    def __init__(self, listener: Callable[[Call], None]) -> None:
        self._listener = listener
        for topic in TOPICS:
            steps = {
                name: partial(self._run, topic, name) for name in vars(getattr(Backend, topic))
            }
            setattr(self, topic, SimpleNamespace(**steps))

    def _run(self, topic: str, name: str, *arguments: Any) -> Any:
        self._listener(call := Call.made(topic, name, *arguments))
        return call.after[0]


def _copies(arguments: Sequence[Any]) -> list[Any]:
    """An array that is given twice stays one array."""
    copies = {id(each): each.copy() for each in arguments if isinstance(each, np.ndarray)}
    return [copies.get(id(each), each) for each in arguments]
