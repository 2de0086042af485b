"""A moving camera's second kind of evidence: what moves apart from the scene."""

import numpy as np

from tracker_node.filters.boxes import areas
from tracker_node.foreground.expected import Expected, blocks_under
from tracker_node.foreground.flow_cues import cells_in_blocks, read_flow
from tracker_node.foreground.guide import Guide, guide_by
from tracker_node.foreground.motion_blobs import faint_blobs
from tracker_node.foreground.stabiliser import Stabiliser
from tracker_node.kernels import Array, Backend
from tracker_node.motion.box_velocity import measure_velocities
from tracker_node.motion.field import Motion, MotionField

_LARGE = 0.15  # frame sizes


class MotionReader:
    def __init__(self, backend: Backend, luma: Array, stabiliser: Stabiliser) -> None:
        self._field, self._luma, self._stabiliser = (
            MotionField(backend, luma.shape),
            luma,
            stabiliser,
        )
        self.motion: Motion | None = None  # in this frame

    def pause(self) -> None:
        self._field.pause()
        self.motion = None

    def observe(
        self, expected: Expected, gain: float, canvas_move: Array | None, dt: float
    ) -> Guide | None:
        """Measure the flow into the frame that now lies on the canvas."""
        stabiliser, blocks = self._stabiliser, self._field.blocks
        self._tracked = blocks_under(expected.boxes[expected.confirmed], blocks)
        self.motion = self._field.observe(
            self._luma,
            gain,
            stabiliser.to_frame,
            canvas_move,
            stabiliser.overlay.blocks,
            blocks_under(expected.boxes, blocks),
            dt,
        )
        if self.motion is None:
            return None
        # Until the camera travels, its background is as good as a still one's.
        spared = blocks_under(expected.boxes[expected.slow], blocks) | (not stabiliser.travels)
        large = expected.confirmed & (areas(expected.boxes) > _LARGE**2 * self._luma.size)
        return guide_by(self.motion, blocks_under(expected.boxes[large], blocks), spared)

    def faint_objects(self, expected: Expected, runs: Array) -> Array | None:
        """The blocks that complete the objects of which the mask has only a part."""
        if self.motion is None or not len(expected.boxes):
            return None
        return faint_blobs(self.motion.moving, expected.boxes, expected.confirmed, self.cells(runs))

    def cells(self, runs: Array) -> Array:
        return cells_in_blocks(runs, self._field.blocks)

    def velocities(self, states: Array) -> Array:
        """See `measure_velocities`."""
        if self.motion is None:
            return np.zeros((len(states), 3), np.float32)
        return measure_velocities(self.motion, states)

    def cues(self, runs: Array, boxes: Array) -> Array | None:
        if self.motion is None:
            return None
        return read_flow(self.motion, self.cells(runs), self._tracked, boxes)
