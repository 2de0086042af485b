"""The background and the recent past, against which a frame gives its planes of evidence."""

import math

import numpy as np

from tracker_node.foreground.evidence import Feedback, whole_cells
from tracker_node.foreground.network import WAVELET_LEVELS, Inputs
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.planes import (
    CB,
    CR,
    GROUND,
    GROUND_CB,
    GROUND_CR,
    GROUND_DETAIL,
    HL,
    LH,
    LL,
    MEMORY_PLANES,
    RECENT,
)
from tracker_node.kernels.arithmetic.tiles import TILE_SHIFT
from tracker_node.motion.blocks import BlockMotion
from tracker_node.motion.camera import CameraMove, CameraState
from tracker_node.motion.homography import inverse, reach
from tracker_node.motion.patch_flow import blocks_of
from tracker_node.wavelets.transform import reduced

SUBBANDS = "LL1", "LH1+HL1", "Cb", "Cr", *(f"LL{level}" for level in WAVELET_LEVELS)
_GAIN_ROWS = 40
# In seconds.
_RECENT_TIME = 0.3
_PICTURE_TIME = 1.2
_GHOST_TIME = 1.5
# Each resampling blurs the background, and each cell of travel brings parallax.
_RESAMPLING_RATE, _TRAVEL_RATE, _MOST_RATE = 0.02, 0.015, 0.2


class Memory:
    """What the scene has looked like, in the present frame's coordinates.

    `frame` is the stack of the first wavelet level, with Cb and Cr.
    """

    def __init__(self, backend: Backend, frame: Array) -> None:
        self._backend, self._kernels, self._frame = backend, backend.planes, frame
        self.planes, self._spare = (
            backend.zeros((MEMORY_PLANES, *frame.shape[1:])) for _ in range(2)
        )
        self.exposure = np.ones(2, np.float32)  # the latest gain, and the share that fits it
        self._steps = np.zeros((2, frame.shape[1]), np.int32)
        grid = frame.shape[1], frame.shape[2]
        self._changed = np.zeros(blocks_of(grid), np.uint8)
        shapes = (reduced(grid, 1 << level - 1) for level in WAVELET_LEVELS)
        self._pyramid = [backend.zeros((3, *each)) for each in shapes]  # frame, background, recent
        self._rate = 0.0

    def start(self) -> None:
        self._kernels.start_memory(self._frame, self.planes)

    def ask_for_steps(self) -> Array:
        """For each row, its largest step since the last frame, and how many cells made a `jump`.

        They can be read after the next `collect`.
        """
        with self._backend.deferring():
            self._kernels.measure_steps(self._frame, self.planes, self._steps)
        return self._steps

    def ask_for_changes(self, probability: Array, least: float) -> Array:
        """Likewise, the blocks that are `least` off the background or had an object in them."""
        with self._backend.deferring():
            self._kernels.find_changes(self._frame, self.planes, probability, least, self._changed)
        return self._changed

    def follow(self, move: CameraMove, motion: BlockMotion) -> None:
        self._rate = 0.0
        if move.state is not CameraState.STILL:
            back = inverse(move.homography).astype(np.float32)
            self._kernels.carry_memory(self.planes, self._frame, back, motion.mesh, self._spare)
            self.planes, self._spare = self._spare, self.planes
            travel = reach(move.homography, self._frame.shape[1:])
            self._rate = min(_RESAMPLING_RATE + _TRAVEL_RATE * travel, _MOST_RATE)

    def compare(self, contrast: float, due: Array, inputs: Inputs) -> None:
        """Fill the planes of change."""
        step = max(min(self._frame.shape[1:]) // _GAIN_ROWS, 1)
        with self._backend.deferring():
            measure = self._backend.background.measure_gain
            measure(self._frame[0], self.planes[GROUND], step, 1.0, self.exposure)
            self._kernels.make_planes(
                self._frame, self.planes, self.exposure, contrast, due, inputs.cells
            )
            finer = self._frame[LL], self.planes[GROUND], self.planes[RECENT]
            for level, coarser, planes in zip(
                WAVELET_LEVELS, self._pyramid, inputs.levels, strict=True
            ):
                tiles = due, TILE_SHIFT + 1 - level
                self._kernels.make_level(*finer, self.exposure, contrast, *tiles, coarser, planes)
                finer = coarser[0], coarser[1], coarser[2]

    def learn(
        self, probability: Array, feedback: Feedback, background_time: float, dt: float
    ) -> None:
        boxes = whole_cells(np.concatenate([feedback.settled, feedback.held]))
        orders = boxes, len(feedback.settled)
        times = dt, background_time, _GHOST_TIME, self._rate
        rates = -math.expm1(-dt / _RECENT_TIME), -math.expm1(-dt / _PICTURE_TIME)
        self._kernels.learn_memory(
            self._frame, probability, *orders, self.exposure, times, rates, self.planes
        )

    def differences(self) -> dict[str, Array]:
        """On the host: the `subbands`, each less its background."""
        frame, memory = map(self._backend.download, (self._frame, self.planes))
        detail = np.abs(frame[LH]) + np.abs(frame[HL])
        pairs = [(frame[LL], memory[GROUND]), (detail, memory[GROUND_DETAIL])]
        pairs += [(frame[CB], memory[GROUND_CB]), (frame[CR], memory[GROUND_CR])]
        gain = float(self.exposure[0])
        planes = [np.abs(now - ground) for now, ground in pairs]
        planes += [
            np.abs(each[0] - gain * each[1]) for each in map(self._backend.download, self._pyramid)
        ]
        return dict(zip(SUBBANDS, planes, strict=True))
