"""What stays put in the picture while the scene moves: burnt-in text, or the vehicle's own body."""

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.motion.homography import corner_moves
from tracker_node.motion.patch_flow import blocks_of

# In seconds.
_LOOK_EVERY = 0.15
_PICTURE_MEMORY = 1.0
_VERDICT_MEMORY = 2.0
_DOUBT = 0.7  # the worth of the belief that there is none

_NOISE = 1.0  # squared grey levels
_LARGEST_RATIO = 3.0  # the most that one look says, as a log-ratio
_FIXED = 1.0  # the mean log-ratio from which a block is an overlay
_FIXED_IN_THE_MIDDLE = 2.0
_LEAST_MOVE = 0.5  # cells in a frame; less cannot tell the two apart
_LEAST_JOLT = 0.3  # the same for a change of that move


class Overlay:
    """Asks of each block which fits it better: the scene's motion, or the picture's recent mean.

    An object that the camera follows stays in the middle of the picture too, but it cannot follow
    the camera's jolts. So in the middle, a frame counts only as far as the camera's speed changes.
    """

    def __init__(self, grid: tuple[int, ...]) -> None:
        rows, columns = blocks_of(grid)
        self.blocks: Array = np.zeros((rows, columns), np.uint8)  # of the frame, not the canvas
        self._sums, self._weights = np.zeros((2, rows, columns), np.float32)
        self._middle = np.s_[rows // 5 : rows - rows // 5, columns // 5 : columns - columns // 5]
        self._least = np.full((rows, columns), _FIXED, np.float32)
        self._least[self._middle] = _FIXED_IN_THE_MIDDLE
        self._moves: Array | None = None
        self._waited = 0.0

    def observe(self, before: Array, now: Array, move: Array, dt: float) -> None:
        """`move` is the scene's homography between two grey images of the grid's size."""
        former, self._moves = self._moves, corner_moves(move, now.shape)
        if former is None:
            self._picture = now.astype(np.float32)
            return
        self._waited += dt * min(np.abs(self._moves).mean() / _LEAST_MOVE, 1.0)
        if self._waited >= _LOOK_EVERY:
            jolt = min(np.abs(self._moves - former).mean() / _LEAST_JOLT, 1.0)
            self._look(before, now, move, jolt)
            self._waited = 0.0

    def outside(self, points: Array) -> Array:
        """The points of the frame that show the scene."""
        x, y = (points // BLOCK).astype(int).T
        return points[self.blocks[y, x] == 0]

    def _look(self, before: Array, now: Array, move: Array, jolt: float) -> None:
        moved = cv2.warpPerspective(before, move, now.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
        ratios = np.log(_misfit(moved, now) / _misfit(self._picture, now))
        cv2.accumulateWeighted(now, self._picture, min(self._waited / _PICTURE_MEMORY, 1.0))
        weights = np.full_like(ratios, self._waited)
        weights[self._middle] *= jolt**2
        kept = np.exp(weights * (-1 / _VERDICT_MEMORY))
        self._sums = kept * self._sums + weights * ratios.clip(-_LARGEST_RATIO, _LARGEST_RATIO)
        self._weights = kept * self._weights + weights
        fixed = self._sums > self._least * (self._weights + _DOUBT)
        self.blocks = cv2.dilate(fixed.view(np.uint8), np.ones((3, 3), np.uint8))


def _misfit(first: Array, second: Array) -> Array:
    difference = cv2.subtract(first, second, dtype=cv2.CV_32F)
    squares = cv2.boxFilter(difference * difference, -1, (BLOCK, BLOCK), anchor=(0, 0))
    return squares[::BLOCK, ::BLOCK] + _NOISE
