"""A moving camera's second kind of evidence: what moves apart from the scene."""

import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.foreground.expected import Expected, blocks_of_tracks
from tracker_node.foreground.flow_cues import cells_in_blocks, read_flow
from tracker_node.foreground.guide import Guide
from tracker_node.foreground.motion_blobs import faint_blobs
from tracker_node.foreground.stabiliser import Stabiliser
from tracker_node.kernels import Array, Backend
from tracker_node.motion.box_velocity import measure_velocities
from tracker_node.motion.field import Motion, MotionField
from tracker_node.motion.slip import Slip

_LARGE = 0.15  # frame sizes
_GHOST_TIME = 1.5  # seconds in which a new background has the ghosts of its first frame


class MotionReader:
    def __init__(
        self, backend: Backend, luma: Array, background: BackgroundModel, stabiliser: Stabiliser
    ) -> None:
        self._luma, self._background, self._stabiliser = luma, background, stabiliser
        self._field = MotionField(backend, luma.shape)
        self._guide = Guide(backend, self._field.blocks)
        self._slip = Slip()
        self._counted: Array | None = None
        self.motion: Motion | None = None  # in this frame

    @property
    def is_adrift(self) -> bool:
        """Whether the camera travels, and no homography keeps its background in register."""
        return self._stabiliser.travels and not self._slip.in_register

    def pause(self) -> None:
        self._field.pause()
        self._slip.restart()
        self.motion = None

    def observe(self, expected: Expected, canvas_move: Array | None, dt: float) -> Guide | None:
        """Measure the flow into the frame that now lies on the canvas."""
        stabiliser, field, gain = self._stabiliser, self._field, self._background.gain_step
        if self.motion:  # the frame before's, which has come back from a GPU by now
            self._slip.observe(self.motion.scene, dt)
        covered = blocks_of_tracks(expected, _LARGE**2 * self._luma.size, field.blocks)
        held, self._tracked, spared, large = covered
        self.motion = field.observe(
            self._luma, gain, stabiliser.to_frame, canvas_move, stabiliser.overlay.patches, held, dt
        )
        if self.motion is None:
            return None
        if not self.is_adrift and self._background.age > _GHOST_TIME:
            spared.fill(1)  # the background is as good as a still camera's
        self._guide.follow(self.motion, field.paths.table, large, spared)
        return self._guide

    def faint_objects(self, expected: Expected, runs: Array) -> Array | None:
        """The blocks that complete the objects of which the mask has only a part."""
        if self.motion is None or not len(expected.boxes):
            return None
        return faint_blobs(self.motion.moving, expected.boxes, expected.confirmed, self.cells(runs))

    def cells(self, runs: Array) -> Array:
        """How many cells of foreground each block has. Several steps ask about the same runs."""
        if runs is not self._counted:
            self._counted, self._cells = runs, cells_in_blocks(runs, self._field.blocks)
        return self._cells

    def velocities(self, states: Array) -> Array:
        """See `measure_velocities`."""
        if self.motion is None:
            return np.zeros((len(states), 3), np.float32)
        return measure_velocities(self.motion, states)

    def cues(self, runs: Array, boxes: Array) -> Array | None:
        if self.motion is None:
            return None
        return read_flow(self.motion, self.cells(runs), self._tracked, boxes)
