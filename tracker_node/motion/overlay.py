"""What stays put in the picture while the scene moves: burnt-in text, or the vehicle's own body."""

import cv2
import numpy as np

from tracker_node.kernels import Array, by_rows, compiled
from tracker_node.kernels.arithmetic.canvas import BLOCK, projected
from tracker_node.kernels.types import f32, i32, u32
from tracker_node.motion.homography import corner_moves, inverse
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
_AROUND = np.ones((3, 3), np.uint8)


class Overlay:
    """Asks of each block which fits it better: the scene's motion, or the picture's recent mean.

    An object that the camera follows stays in the middle of the picture too, but it cannot follow
    the camera's jolts. So in the middle, a frame counts only as far as the camera's speed changes.
    """

    def __init__(self, grid: tuple[int, ...]) -> None:
        rows, columns = blocks_of(grid)
        self.blocks: Array = np.zeros((rows, columns), np.uint8)  # of the frame, not the canvas
        self.patches = self.blocks  # those whose patch of flow reaches into one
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
        misfits, back = np.empty((2, *self.blocks.shape), np.float32), inverse(move)
        rate = min(self._waited / _PICTURE_MEMORY, 1.0)
        _compare(before, now, back.astype(np.float32), rate, self._picture, misfits)
        ratios = np.log(misfits[0] / misfits[1])
        weights = np.full_like(ratios, self._waited)
        weights[self._middle] *= jolt**2
        kept = np.exp(weights * (-1 / _VERDICT_MEMORY))
        self._sums = kept * self._sums + weights * ratios.clip(-_LARGEST_RATIO, _LARGEST_RATIO)
        self._weights = kept * self._weights + weights
        fixed = self._sums > self._least * (self._weights + _DOUBT)
        self.blocks = cv2.dilate(fixed.view(np.uint8), _AROUND)
        self.patches = cv2.dilate(self.blocks, _AROUND)


@by_rows("misfits", 1, least_rows=2)
def _compare(
    first: int,
    last: int,
    before: Array,
    now: Array,
    back: Array,
    rate: float,
    picture: Array,
    misfits: Array,
) -> None:
    """Each block's misfit to the frame `before` and to the `picture`, which then learns."""
    (height, width), homography = now.shape, back.copy()
    places, shares = np.empty(width, np.uint32), np.empty((2, width), np.float32)
    squares, cells = np.empty((2, width), np.float32), before.reshape(-1)
    for i in range(first, last):
        squares[:], bottom = 0, min(BLOCK * (i + 1), height)
        for y in range(BLOCK * i, bottom):
            for x in range(width):
                u, v, _ = projected(homography, f32(i32(x)), f32(y))
                u, v = (
                    min(max(f32(0), u), f32(width - 1.001)),
                    min(max(f32(0), v), f32(height - 1.001)),
                )
                places[x] = i32(v) * i32(width) + i32(u)
                shares[0, x], shares[1, x] = u - f32(i32(u)), v - f32(i32(v))
            for x in range(width):
                upper = _between(cells, places[x], shares[0, x])
                lower = _between(cells, u32(places[x] + width), shares[0, x])
                squares[0, x] += (upper + shares[1, x] * (lower - upper) - f32(now[y, x])) ** 2
            row, mean = now[y], picture[y]
            for x in range(width):
                squares[1, x] += (f32(row[x]) - mean[x]) ** 2
                mean[x] += f32(rate) * (f32(row[x]) - mean[x])
        for kind, j in np.ndindex(2, misfits.shape[2]):
            own = squares[kind, BLOCK * j : BLOCK * (j + 1)]
            misfits[kind, i, j] = own.sum() / (own.size * (bottom - BLOCK * i)) + _NOISE


@compiled
def _between(cells: Array, place: int, share: float) -> float:
    return f32(cells[place]) + share * (f32(cells[u32(place + 1)]) - f32(cells[place]))
