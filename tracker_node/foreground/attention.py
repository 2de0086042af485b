"""Which tiles `auto` looks at anew. Most of a view is background, as it was in the frame before,
and the planes and the network's layers keep their values there."""

import numpy as np

from tracker_node.foreground.evidence import Tuning
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.tiles import TILE, Due
from tracker_node.wavelets.transform import Shape, reduced

_SWEEP = 16  # frames in which a band passes over the whole view, for what is too faint to notice


class Attention:
    """`changed` tables have a 0 or a 1 for each block."""

    def __init__(self, backend: Backend, grid: Shape) -> None:
        tiles = np.ones(reduced(grid, TILE), np.uint8)
        self._backend, self.due = backend, Due(tiles, backend.upload(tiles))
        self._turn = 0
        self.forget()

    def forget(self) -> None:
        """All is due in the next frame."""
        self._conditions: tuple[bool, Tuning] | None = None

    def choose(self, changed: Array, camera_moves: bool, tuning: Tuning) -> None:
        """Under a moving camera all is due, since the scene's own flow needs all of it."""
        rows = len(self.due.on_host)
        self._turn = (self._turn + 1) % _SWEEP
        self._band = rows * self._turn // _SWEEP, rows * (self._turn + 1) // _SWEEP
        if self._conditions != (camera_moves, tuning):
            self._band = 0, rows
        self._conditions = camera_moves, tuning
        band = (0, rows) if camera_moves else self._band
        Backend.planes.choose_tiles(changed, band, self.due.on_host)
        self._backend.arrays.copy(*self.due)

    def narrow(self, changed: Array) -> None:
        """For the network under a moving camera, once the background has followed that."""
        self._backend.planes.choose_tiles(changed, self._band, self.due.on_backend)
