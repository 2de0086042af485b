"""Laying a moving camera's frames on the stabiliser's canvas, and moving the canvas."""

import cv2
import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.foreground.registration import rescaled
from tracker_node.foreground.stabiliser import Stabiliser, is_whole_shift, warp
from tracker_node.foreground.upkeep import BackgroundUpkeep
from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.transform import Transform

_REGISTRATION_ERROR = 0.5  # cells
_ONTO_CANVAS = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP


class Canvas:
    def __init__(
        self,
        backend: Backend,
        transform: Transform,
        background: BackgroundModel,
        upkeep: BackgroundUpkeep,
    ) -> None:
        self._kernels, self._transform = backend.canvas, transform
        self._background, self._upkeep = background, upkeep
        self.stabiliser = Stabiliser(background)

    def lay(self, luma: Array, chroma: Array | None) -> Array | None:
        """Decompose a registered frame on the canvas. Returns the canvas's move, if it made one."""
        move, cell = self.stabiliser.reanchor(), self._transform.cell_size
        if move is not None:
            self._carry(move)
        to_frame = self.stabiliser.to_frame
        self._transform.apply(warp_frame(luma, rescaled(to_frame, cell, (cell - 1) / 2)))
        for plane in () if chroma is None else chroma:
            plane[...] = warp_frame(plane, to_frame)
        if move is not None and not is_whole_shift(move):
            self._renew_details()
        self._mend()
        return move

    def _carry(self, move: Array) -> None:
        background = self._background
        # Resampling would garble the details, so only a whole shift takes them along.
        details = [] if is_whole_shift(move) else self._details()
        for shift, level in enumerate(zip(background.means, background.variances, strict=True)):
            own = rescaled(move, 0.5, -0.25) if shift else move
            for index, (mean, variance) in enumerate(zip(*level, strict=True)):
                if (shift, index) not in details:
                    mean[...] = warp(mean, own, cv2.INTER_LINEAR if index else cv2.INTER_CUBIC)
                    variance[...] = warp(variance, own, cv2.INTER_NEAREST)
        for plane in self._upkeep.memories:
            plane[...] = warp(plane, move, cv2.INTER_NEAREST, cv2.BORDER_CONSTANT)

    def _details(self) -> list[tuple[int, int]]:
        return [(b.stack, b.index) for b in self._transform.bands if not b.is_approximation]

    def _renew_details(self) -> None:
        for stack, index in self._details():
            found = self._transform.stacks[stack][index]
            self._background.means[stack][index] = found / self._background.gain

    def _mend(self) -> None:
        background, seen, known = self._background, self.stabiliser.seen(), self.stabiliser.known
        levels = zip(self._transform.stacks, background.means, background.variances, strict=True)
        for shift, (stack, mean, variance) in enumerate(levels):
            self._kernels.mend_borders(stack, mean, background.gain, seen, known, shift)
            errors = np.maximum(self.stabiliser.parallax.errors, _REGISTRATION_ERROR) / 2**shift
            errors = cv2.resize(errors, mean.shape[:0:-1])
            self._kernels.tolerate_misregistration(mean, variance, errors)
        known |= seen


def warp_frame(plane: Array, to_frame: Array) -> Array:
    return cv2.warpPerspective(
        plane, to_frame, plane.shape[::-1], flags=_ONTO_CANVAS, borderMode=cv2.BORDER_REPLICATE
    )
