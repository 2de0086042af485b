"""The one object through which parts reach arrays and kernels."""

import numpy as np
import numpy.typing as npt

from tracker_node.kernels.cpu import (
    background,
    canvas,
    colour,
    correlation,
    likelihood,
    masks,
    particles,
    patches,
    pooling,
    regions,
    wavelets,
)
from tracker_node.kernels.types import Array


class Backend:
    """Kernels by topic, and the memory that they work on. This one runs on the CPU.

    Images and particles live in arrays from `zeros` or `upload`, and are read through `download`.
    Tables with one row an object are ordinary numpy arrays.
    """

    background = background
    canvas = canvas
    colour = colour
    correlation = correlation
    likelihood = likelihood
    masks = masks
    particles = particles
    patches = patches
    pooling = pooling
    regions = regions
    wavelets = wavelets

    def zeros(self, shape: tuple[int, ...], dtype: npt.DTypeLike = np.float32) -> Array:
        return np.zeros(shape, dtype)

    def upload(self, array: Array) -> Array:
        # numba compiles anew for read-only arrays, so give it one kind.
        return np.require(array, requirements=["C", "W"])

    def download(self, array: Array) -> Array:
        return array
