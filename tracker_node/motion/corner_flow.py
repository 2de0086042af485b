"""Where the corners of one frame are in the next, for a camera that travels.

It does what `spread_corners` and `flow` in `registration.py` do, but in kernels, so that the images
stay on a GPU and each frame's pyramid is made only once.
"""

import itertools

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.corners import COLUMNS, FATE, FLAT, RIM, WINDOW
from tracker_node.motion.patch_flow import pyramid_shapes
from tracker_node.motion.registration import tile_side


class CornerFlow:
    """Keeps two grey images of the grid's size: the frame `before`, and the one `now`."""

    def __init__(self, backend: Backend, grid: tuple[int, ...]) -> None:
        self._backend, self._grid = backend, (grid[0], grid[1])
        shapes = pyramid_shapes(grid) or [grid]
        self._grey = backend.zeros(grid, np.uint8)
        self._now, self._before = ([backend.zeros(each) for each in shapes] for _ in range(2))
        fits = len(shapes) > 1 and min(grid) > WINDOW + 2
        inside = [each - 2 * RIM for each in shapes[1]] if fits else [0, 0]
        self._side = tile_side(inside[0] * inside[1])
        self._table = backend.zeros((*(each // self._side for each in inside), COLUMNS))
        self._is_reduced = True

    def take(self, plane: Array, factor: int) -> None:
        """Make it the image now, averaged over `factor` values a side."""
        self._backend.canvas.thumbnail(plane, factor, self._grey)
        self._is_reduced = False

    def advance(self) -> None:
        """The image now becomes the one before."""
        self._reduce()
        self._now, self._before = self._before, self._now

    def grey_now(self) -> Array:
        """On the host."""
        return self._backend.download(self._grey)

    def grey_before(self) -> Array:
        return self._backend.download(self._before[0]).astype(np.uint8)

    def follow(self, guess: Array) -> Array:
        """A row of `arithmetic/corners.py` for each corner. The `guess` is a homography."""
        if not self._table.size:
            return np.zeros((0, COLUMNS), np.float32)
        kernels, table = self._backend.corners, self._table
        self._reduce()
        kernels.find_corners(
            self._before[1], self._side, self._grid, guess.astype(np.float32), table
        )
        for level in reversed(range(len(self._now))):
            kernels.follow_corners(self._before[level], self._now[level], level, table)
        rows = self._backend.download(table).reshape(-1, COLUMNS)
        return rows.compress(rows[:, FATE] != FLAT, axis=0)

    def _reduce(self) -> None:
        if not self._is_reduced:
            self._backend.colour.to_luma(self._grey.reshape(*self._grid, 1), self._now[0])
            for finer, coarser in itertools.pairwise(self._now):
                self._backend.corners.reduce(finer, coarser)
            self._is_reduced = True
