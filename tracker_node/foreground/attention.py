"""Which tiles `auto` looks at anew. Most of a still camera's view is as it was, and the planes and
the network's layers keep their values there. Under a moving camera that would cost identities."""

import cv2
import numpy as np

from tracker_node.foreground.evidence import Tuning
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.planes import SETTLED_AGE
from tracker_node.kernels.arithmetic.tiles import TILE
from tracker_node.wavelets.transform import Shape, reduced

_SWEEP = 16  # frames in which a band passes over the whole view, for what is too faint to notice
_AROUND = np.ones((4, 4), np.uint8)  # a tile's blocks, and one more on each side


class Attention:
    def __init__(self, backend: Backend, grid: Shape) -> None:
        self._backend, self._turn = backend, 0
        self.due = backend.zeros(reduced(grid, TILE), np.uint8)
        self._tuning: Tuning | None = None  # of the values that are kept
        self._age = 0.0  # and the seconds for which the view has been the same

    def forget(self) -> None:
        self._age = 0.0

    def choose(self, changed: Array, tuning: Tuning, dt: float) -> Array:
        """`changed` has a 0 or a 1 for each block. Returns the host's copy of `due`."""
        tiles = cv2.dilate(changed, _AROUND, anchor=(1, 1))[::2, ::2].copy()
        self._turn = (self._turn + 1) % _SWEEP
        tiles[len(tiles) * self._turn // _SWEEP : len(tiles) * (self._turn + 1) // _SWEEP] = 1
        if self._age < SETTLED_AGE or tuning != self._tuning:
            tiles[:] = 1
        self._tuning, self._age = tuning, self._age + dt
        self._backend.arrays.copy(tiles, self.due)
        return tiles
