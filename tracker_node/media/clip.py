"""A source of stamped frames."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from tracker_node.kernels import Array
from tracker_node.media.notices import log
from tracker_node.tracking.multi.geometry import Geometry

USUAL_RATE = 30.0


class InputError(ValueError):
    """An input cannot be used. The message names it and the cause."""


class DamagedInputError(InputError):
    """Raised after all that could be read of an input has been given."""


class Recorded(NamedTuple):
    """What a bag knows of a frame. Times are in nanoseconds."""

    stamp: int  # its header's
    frame_id: str
    arrival: int
    # The messages since the frame before, each under the node's name for its topic.
    companions: tuple[tuple[str, Any], ...] = ()


@dataclass(frozen=True)
class Frame:
    number: int  # its place in the whole input, from 1
    stamp: float  # seconds
    image: Array  # BGR or grey
    recorded: Recorded | None = None
    detections: Mapping[str, Any] = field(default_factory=dict)  # arguments for `update`
    geometry: Geometry | None = None

    @property
    def origin(self) -> Recorded:
        """As recorded, or else as a camera whose clock starts at zero would have sent it."""
        nanoseconds = round(self.stamp * 1e9)
        return self.recorded or Recorded(nanoseconds, "camera", nanoseconds)


@dataclass(frozen=True)
class Clip:
    name: str
    rate: float  # frames a second
    length: int | None  # None where the source does not say
    frames: Callable[[], Iterator[Frame]]  # each call starts again
    files: tuple[Path, ...] = ()  # what it reads, which no output may overwrite
    companions: Mapping[str, str] = field(default_factory=dict)  # a bag's topics, by their role
    aspect: Fraction = Fraction(1)  # a pixel's width over its height
    live: bool = False  # if so, it plays once and has no end


def guess_rate(name: str) -> float:
    log.warning(
        "%s states no frame rate: taking %g fps. Speeds and times scale with it, so give the true "
        "one with --fps",
        name,
        USUAL_RATE,
    )
    return USUAL_RATE


@dataclass(frozen=True)
class Cut:
    """From `start` up to `end`, in seconds from the beginning of an input."""

    start: float = 0.0
    end: float = math.inf

    def __post_init__(self) -> None:
        if not 0 <= self.start < self.end:
            raise InputError(
                f"the start must be from 0 up to the end, not {self.start:g} to {self.end:g}"
            )

    def of(self, name: str, frames: Iterable[Frame]) -> Iterator[Frame]:
        found = False
        for frame in frames:
            if frame.stamp >= self.end:
                break
            if frame.stamp >= self.start:
                found = True
                yield frame
        if not found:
            raise self.missed(name)

    def missed(self, name: str) -> InputError:
        until = f"{self.end:g} s" if math.isfinite(self.end) else "its end"
        return InputError(f"{name} has no readable frame from {self.start:g} s to {until}")
