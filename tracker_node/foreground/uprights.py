"""Dropping the shadows that a moving camera's mask takes in, which may point anywhere.

Sunlit shadows are as dark as clothes and tyres. But an object stands upright, so its dark parts lie
below or just above parts that no shadow could look like. What strays from those is on the ground.
A region that is compact, or has hardly any such part, is left whole: it may be a black car.
So is a large one, which is near, and has broad dark parts of its own.
"""

from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.motion.patch_flow import blocks_of

_LARGE = 0.18  # frame sizes


class Shadows(NamedTuple):
    """What must not come back into the foreground."""

    cells: Array
    blocks: Array  # under each region that has one. On the host, after the next `collect`

    @classmethod
    def none(cls, backend: Backend, grid: tuple[int, ...]) -> "Shadows":
        return cls(backend.zeros(grid, np.uint8), np.zeros(blocks_of(grid), np.uint8))


class Uprights:
    def __init__(self, backend: Backend, grid: tuple[int, ...]) -> None:
        self._backend, self._shadows = backend, Shadows.none(backend, grid)
        self._shades = backend.zeros(grid, np.uint8)
        self._marks = backend.zeros((3, *grid), np.uint8)  # see `sort_column`

    def drop_shadows(self, bands: Array, mean: Array, gain: float, foreground: Array) -> Shadows:
        kernels, most = self._backend.uprights, _LARGE**2 * foreground.size
        kernels.grade_shades(foreground, bands, mean, gain, self._shades)
        kernels.sort_columns(self._shades, self._marks)
        with self._backend.deferring():
            kernels.drop_cast_shadows(self._marks, most, foreground, *self._shadows)
        return self._shadows
