"""Which tiles `auto` looks at anew. Most of a still camera's view is as it was, and the planes and
the network's layers keep their values there."""

import cv2
import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.tiles import TILE, Due
from tracker_node.wavelets.transform import Shape, reduced

_SWEEP = 16  # frames in which a band passes over the whole view, for what is too faint to notice
_AROUND = np.ones((4, 4), np.uint8)  # a tile's blocks, and one more on each side


class Attention:
    def __init__(self, backend: Backend, grid: Shape) -> None:
        self._backend, self._turn, self._is_stale = backend, 0, True
        tiles = np.ones(reduced(grid, TILE), np.uint8)
        self.due = Due(tiles, backend.upload(tiles))

    def forget(self) -> None:
        """All is due in the next frame."""
        self._is_stale = True

    def choose(self, changed: Array, camera_moves: bool) -> None:
        """`changed` has a 0 or a 1 for each block."""
        tiles = self.due.on_host
        if camera_moves or self._is_stale:
            tiles[:] = 1
        else:
            tiles[:] = cv2.dilate(changed, _AROUND, anchor=(1, 1))[::2, ::2]
            first, last = (len(tiles) * (self._turn + each) // _SWEEP for each in (0, 1))
            tiles[first:last], self._turn = 1, (self._turn + 1) % _SWEEP
        self._is_stale = camera_moves
        self._backend.arrays.copy(*self.due)
