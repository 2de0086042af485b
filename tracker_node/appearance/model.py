"""What every model of a followed target's appearance can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH


@dataclass(frozen=True)
class ModelTuning:
    gain: float
    frames: int = 1
    subtracted: bool = False
    adaptive_range: bool = False


class Appearance(ABC):
    """A state is a pose in pixels (see `kernels.arithmetic.particles`); an image is 8-bit, 3-D.

    Images are the back end's, and so are particles unless their sampler is steered from the host.
    """

    carried = 0
    lost_below = 0.0  # the quality under which the target counts as unseen

    def __init__(self, backend: Backend, image: Array, state: Array, tuning: ModelTuning) -> None:
        self._backend, self._image, self._tuning = backend, image, tuning

    def look(self, image: Array, expected: Array) -> None:
        """Turn to a new frame, in which the target is expected at the given state."""
        self._image = image

    @abstractmethod
    def weigh(self, states: Array, logs: Array, power: float = 1.0) -> None:
        """Write `power` times the log-likelihood of each of `states` (values, particles)."""

    @abstractmethod
    def quality(self, state: Array) -> float:
        """How like the target the frame is at one state, from 0 to 1."""

    def is_lost(self, state: Array) -> bool:
        return self.quality(state) < self.lost_below

    def stages(self) -> Iterator[None]:
        yield

    def centre_on(self, state: Array) -> None:
        return

    def blend(self, state: Array) -> None:
        """Move the model a little towards the frame at one state."""
        raise NotImplementedError


def as_particles(state: Array) -> Array:
    return np.ascontiguousarray(state[:, None], np.float32)


def sample_grid(state: Array, samples: float, least: int) -> tuple[int, int]:
    """Rows and columns in the box's proportions: about `samples` in all, or one to a pixel."""
    width, height = float(state[WIDTH]), float(state[HEIGHT])
    density = min((samples / (width * height)) ** 0.5, 1.0)
    return max(round(height * density), least), max(round(width * density), least)
