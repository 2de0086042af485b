"""Optical flow on the pyramid of wavelet approximations, from coarse levels to fine."""

import itertools

import cv2
import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.canvas import BLOCK, CUBIC
from tracker_node.kernels.arithmetic.flow import COLUMNS, SIDE
from tracker_node.motion.homography import at_level

_LEVELS = 4
SMALLEST_SIDE = SIDE + BLOCK  # cells


def blocks_of(grid: tuple[int, ...]) -> tuple[int, int]:
    return -(-grid[0] // BLOCK), -(-grid[1] // BLOCK)


def pyramid_shapes(grid: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Of the levels that have room for a patch."""
    shapes = (tuple(-(-side >> shift) for side in grid) for shift in range(_LEVELS))
    return [each for each in shapes if min(each) >= SMALLEST_SIDE]


class PatchFlow:
    """Keeps the pyramids of the latest two frames."""

    def __init__(self, backend: Backend, grid: tuple[int, ...]) -> None:
        self._backend = backend
        shapes, self.blocks = pyramid_shapes(grid), blocks_of(grid)
        self._now, self._before = ([backend.zeros(each) for each in shapes] for _ in range(2))
        self._tables = [backend.zeros((*blocks_of(each), COLUMNS)) for each in shapes]
        self._at_rest = backend.zeros((1, 1, COLUMNS))

    def add(self, luma: Array) -> None:
        self._now, self._before = self._before, self._now
        if self._now:
            self._backend.arrays.copy(luma, self._now[0])
            self._reduce()

    def carry(self, back: Array, mesh: Array | None = None) -> None:
        """Move the latest frame to where the next one will show it."""
        backend, latest = self._backend, self._now[0]
        if mesh is None:
            backend.warping.warp(latest.reshape(1, *latest.shape), back, CUBIC, True)
        else:
            height, width = latest.shape
            places: Array = cv2.resize(mesh, None, fx=BLOCK, fy=BLOCK)[:height, :width]
            places += np.indices((width, height), np.float32).T
            x, y = cv2.split(cv2.perspectiveTransform(places, back))
            warped = cv2.remap(
                backend.download(latest), x, y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE
            )
            backend.arrays.copy(warped, latest)
        self._reduce()

    def measure(self, pinned: Array) -> Array:
        """The finest table of `arithmetic/flow.py`, on the host.

        `pinned` takes what stands still in the picture to where it was in the frame before.
        """
        coarser = self._at_rest
        for level, table in reversed(list(enumerate(self._tables))):
            own = at_level(pinned, level).astype(np.float32)
            now, before = self._now[level], self._before[level]
            self._backend.flow.match_patches(now, before, coarser, own, table)
            coarser = table
        if not self._tables:  # no patch fits into so small a grid
            return np.zeros((*self.blocks, COLUMNS), np.float32)
        return self._backend.download(coarser)

    def _reduce(self) -> None:
        for finer, coarser in itertools.pairwise(self._now):
            self._backend.flow.halve(finer, coarser)
