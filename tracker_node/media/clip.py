"""A source of stamped frames."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from tracker_node.kernels import Array


class InputError(ValueError):
    """An input cannot be used. The message names it and the cause."""


@dataclass(frozen=True)
class Frame:
    number: int  # from 1
    stamp: float  # seconds
    image: Array  # BGR or grey


@dataclass(frozen=True)
class Clip:
    name: str
    rate: float  # frames a second
    length: int | None  # None where the source does not say
    frames: Callable[[], Iterator[Frame]]  # each call starts again
    files: tuple[Path, ...] = ()  # what it reads, which no output may overwrite
