"""Checking another back end against the CPU, on the very calls that a tracker makes."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from tracker_node.kernels.backend import TOPICS, Backend

# As shares of an array's largest value. OpenCV rounds a warp's places to 1/32.
_TOLERANCE = 2e-4
_LOOSER = {"warp": 0.02, "shrink": 0.01, "thumbnail": 0.01}
_OUTLIERS = 0.02  # the share of results that rounding may take across a threshold


@dataclass(frozen=True)
class Call:
    topic: str
    name: str
    arguments: tuple[Any, ...]

    def run(self, backend: Backend) -> list[Any]:
        """The result and the arguments afterwards. The call's own stay as they were."""
        arguments = [copy.copy(each) for each in self.arguments]
        return [getattr(getattr(backend, self.topic), self.name)(*arguments), *arguments]

    def difference(self, backend: Backend) -> str | None:
        """In words, how a back end's results differ from the CPU's."""
        before = [None, *self.arguments]
        results = zip(before, self.run(Backend()), self.run(backend), strict=True)
        for index, (given, wanted, found) in enumerate(results):
            if wanted is None or (index and not isinstance(given, np.ndarray)):
                continue
            wanted, found = np.asarray(wanted), np.asarray(found)
            scale = max(float(np.abs(wanted).max(initial=0)), 1.0)
            tolerance = _LOOSER.get(self.name, _TOLERANCE) * scale
            wrong = np.count_nonzero(~np.isclose(found, wanted, rtol=0, atol=tolerance))
            written = np.count_nonzero(wanted if given is None else wanted != given)
            if wrong > _OUTLIERS * written:
                part = f"argument {index}" if index else "result"
                return f"{self.topic}.{self.name} differs in {wrong} values of its {part}"
        return None


class RecordingBackend(Backend):
    """The CPU, which shows each call to `listener` before it runs it."""

    def __init__(self, listener: Callable[[Call], None]) -> None:
        self._listener = listener
        for topic in TOPICS:
            steps = {
                name: partial(self._run, topic, name) for name in vars(getattr(Backend, topic))
            }
            setattr(self, topic, SimpleNamespace(**steps))

    def _run(self, topic: str, name: str, *arguments: Any) -> Any:
        self._listener(Call(topic, name, arguments))
        return getattr(getattr(Backend, topic), name)(*arguments)
