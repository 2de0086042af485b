"""The one object through which parts reach arrays and kernels."""

import textwrap
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

import numpy as np
import numpy.typing as npt

from tracker_node.kernels.cpu import (
    arrays,
    background,
    canvas,
    colour,
    corners,
    correlation,
    flow,
    likelihood,
    masks,
    network,
    particles,
    patches,
    planes,
    regions,
    spectra,
    upkeep,
    warping,
    wavelets,
)
from tracker_node.kernels.cpu.memory import aligned_zeros
from tracker_node.kernels.types import Array

_Result = TypeVar("_Result")
_NOTHING_TO_DO = nullcontext()


class DeviceError(RuntimeError):
    """The GPU cannot be used, or has failed. What it held is lost."""

    @classmethod
    def caused_by(cls, error: Exception) -> "DeviceError":
        """In one short line, since a compiler's message may have hundreds."""
        return cls(textwrap.shorten(f"{type(error).__name__}: {error}", 300, placeholder=" ..."))


class Backend:
    """Kernels by topic, and the memory that they work on. This one runs on the CPU.

    Images and particles live in arrays from `zeros`, `upload` or `send`. Outside the kernels these
    can be sliced along their first axis and reshaped, and are read through `download` alone. Tables
    with one row an object are ordinary numpy arrays, and any kernel takes those too.
    """

    name = "cpu"
    hardware = "the CPU"
    arrays = arrays
    background = background
    canvas = canvas
    colour = colour
    corners = corners
    correlation = correlation
    flow = flow
    likelihood = likelihood
    masks = masks
    network = network
    particles = particles
    patches = patches
    planes = planes
    regions = regions
    spectra = spectra
    upkeep = upkeep
    warping = warping
    wavelets = wavelets

    def zeros(self, shape: tuple[int, ...], dtype: npt.DTypeLike = np.float32) -> Array:
        return aligned_zeros(shape, dtype)

    def upload(self, array: Array) -> Array:
        return np.array(array, order="C")

    def send(self, frame: Array) -> Array:
        """A frame for the kernels to read until the next is sent."""
        # numba compiles anew for read-only arrays, so give it one kind.
        flags = frame.flags
        return frame if flags.c_contiguous and flags.writeable else np.array(frame, order="C")

    def download(self, array: Array) -> Array:
        """For reading, until a kernel next writes the array."""
        return array

    def deferring(self) -> AbstractContextManager[None]:
        """Within the block, kernels do not wait for the tables that they write.

        Other kernels may take those very tables, but the host reads them only after `collect`.
        """
        return _NOTHING_TO_DO

    def collect(self) -> None:
        """Wait for the deferred tables."""

    def submit(self) -> None:
        """Start what has been asked for, without waiting for it. A frame ends with this."""

    def together(self, works: Sequence[Callable[[], _Result]]) -> list[_Result]:
        """The results of pieces of work that do not depend on each other."""
        return [work() for work in works]

    def spoil_leftovers(self) -> None:
        """For checks, so that a kernel which does nothing cannot pass on an earlier one's work."""

    def sharing_frames(self) -> AbstractContextManager[None]:
        """A promise that frames do not change within the block, so each need be sent only once."""
        return _NOTHING_TO_DO


TOPICS = [name for name, value in vars(Backend).items() if isinstance(value, type(arrays))]
