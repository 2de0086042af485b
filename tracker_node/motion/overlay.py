"""What stays put in the picture while the scene moves: burnt-in text, or the vehicle's own body."""

import cv2
import numpy as np

from tracker_node.kernels import Array, Backend, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.motion.homography import corner_moves, inverse, reach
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
_FAINT = 0.25  # the share of the evidence that will do for a block which adjoins an overlay
_LEAST_MOVE = 0.5  # cells in a frame; less cannot tell the two apart
_LEAST_JOLT = 0.3  # the same for a change of that move
_AROUND = np.ones((3, 3), np.uint8)


class Overlay:
    """Asks of each block which fits it better: the scene's motion, or the picture's recent mean.

    An object that the camera follows stays in the middle of the picture too, but it cannot follow
    the camera's jolts. So in the middle, a frame counts only as far as the camera's speed changes.
    """

    def __init__(self, backend: Backend, grid: tuple[int, ...]) -> None:
        self._backend, self._picture = backend, backend.zeros(grid)
        rows, columns = blocks_of(grid)
        self._middle = np.s_[rows // 5 : rows - rows // 5, columns // 5 : columns - columns // 5]
        self._least = np.full((rows, columns), _FIXED, np.float32)
        self._least[self._middle] = _FIXED_IN_THE_MIDDLE
        self.forget()

    def forget(self) -> None:
        self.blocks: Array = np.zeros(self._least.shape, np.uint8)  # of the frame, not the canvas
        self.patches = self.blocks  # those whose patch of flow reaches into one
        self._sums, self._weights = np.zeros((2, *self._least.shape), np.float32)
        self._moves: Array | None = None
        self._waited = 0.0
        self._look: tuple[Array, float, float] | None = None  # its misfits, seconds and jolt

    def observe(self, before: Array, now: Array, move: Array, dt: float) -> None:
        """`move` is the scene's homography between two planes of the grid's size."""
        former, self._moves = self._moves, corner_moves(move, now.shape)
        if former is None:
            self._backend.arrays.copy(now, self._picture)
            return
        if self._look:  # a frame late, so that it comes back from a GPU with other results
            self._backend.collect()
            self._judge(*self._look)
            self._look = None
        self._waited += dt * min(reach(move, now.shape) / _LEAST_MOVE, 1.0)
        if self._waited >= _LOOK_EVERY:
            misfits, back = np.empty((2, *self.blocks.shape), np.float32), inverse(move)
            rate = min(self._waited / _PICTURE_MEMORY, 1.0)
            with self._backend.deferring():
                self._backend.overlay.compare_blocks(
                    before, now, back.astype(np.float32), rate, self._picture, misfits
                )
            jolt = min(np.abs(self._moves - former).mean() / _LEAST_JOLT, 1.0)
            self._look, self._waited = (misfits, self._waited, jolt), 0.0

    def outside(self, points: Array) -> Array:
        """The rows whose x and y in the frame show the scene."""
        return _outside(points, self.blocks)

    def _judge(self, misfits: Array, seconds: float, jolt: float) -> None:
        ratios = np.log((misfits[0] + _NOISE) / (misfits[1] + _NOISE))
        weights = np.full_like(ratios, seconds)
        weights[self._middle] *= jolt**2
        kept = np.exp(weights * (-1 / _VERDICT_MEMORY))
        self._sums = kept * self._sums + weights * ratios.clip(-_LARGEST_RATIO, _LARGEST_RATIO)
        self._weights = kept * self._weights + weights
        needed = self._least * (self._weights + _DOUBT)
        fixed = self._sums > needed
        self.blocks = self.patches = fixed.view(np.uint8)
        if np.count_nonzero(fixed):
            faint = self._sums > _FAINT * needed
            faint[self._middle] = fixed[self._middle]  # or one wrong block hides a followed object
            self.blocks = _joined(faint, fixed)
            self.patches = cv2.dilate(self.blocks, _AROUND)


@compiled
def _outside(points: Array, blocks: Array) -> Array:
    kept, count = np.empty_like(points), 0
    for point in points:
        assign_values(kept[count], point)
        i = min(max(int(point[1]) // BLOCK, 0), blocks.shape[0] - 1)
        j = min(max(int(point[0]) // BLOCK, 0), blocks.shape[1] - 1)
        count += not blocks[i, j]
    return kept[:count]


def _joined(faint: Array, sure: Array) -> Array:
    """The `faint` blocks that lead to a `sure` one, with a rim that also bridges their gaps.

    The scene shows between the strokes of text, so only some of a line's blocks are ever sure.
    """
    labels: Array = cv2.connectedComponents(cv2.dilate(faint.view(np.uint8), _AROUND))[1]
    kept = np.zeros(labels.max() + 1, np.uint8)
    kept[labels[sure]] = 1
    return kept[labels]
