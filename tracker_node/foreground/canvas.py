"""Laying a moving camera's frames on the stabiliser's canvas, and moving the canvas."""

import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.foreground.stabiliser import RIM, Stabiliser
from tracker_node.foreground.upkeep import BackgroundUpkeep
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.canvas import CUBIC, LINEAR, NEAREST
from tracker_node.motion.homography import at_level, inverse, is_shift, rescaled
from tracker_node.wavelets.transform import Transform

_REGISTRATION_ERROR = 0.25  # cells


class Canvas:
    def __init__(
        self,
        backend: Backend,
        transform: Transform,
        background: BackgroundModel,
        upkeep: BackgroundUpkeep,
    ) -> None:
        self._kernels, self._arrays, self._transform = backend.canvas, backend.arrays, transform
        self._background, self._upkeep, self._warp = background, upkeep, backend.warping.warp
        self.stabiliser = Stabiliser(backend, background, transform.cell_size)
        grid = transform.stacks[0].shape[1:]
        self._known = backend.upload(np.ones((1, *grid), np.float32))  # where it has a background
        self._cover = backend.zeros(grid, np.uint8)

    def restart(self) -> None:
        self.stabiliser.restart()
        self._arrays.fill(self._known, 1.0)

    def lay(self, luma: Array, chroma: Array | None) -> Array | None:
        """Decompose a registered frame on the canvas. Returns the canvas's move, if it made one."""
        move, cell = self.stabiliser.reanchor(), self._transform.cell_size
        if move is not None:
            self._carry(inverse(move))
        to_frame = self.stabiliser.to_frame
        in_pixels = rescaled(to_frame, float(cell), (cell - 1) / 2)
        self._warp(luma.reshape(1, *luma.shape), in_pixels, LINEAR, True)
        self._transform.apply(luma)
        if chroma is not None:
            self._warp(chroma, to_frame, LINEAR, True)
        # Resampling garbles the details, so only a whole shift takes them along.
        if move is not None and not is_shift(move):
            self._renew_details()
        self._mend()
        return move

    def _carry(self, back: Array) -> None:
        warp, background = self._warp, self._background
        for shift, mean in enumerate(background.means):
            own = at_level(back, shift)
            warp(mean[:1], own, CUBIC, True)
            warp(mean[1:], own, LINEAR, True)
            warp(background.variances[shift], own, NEAREST, True)
        for shift, variance in enumerate(background.coarse.variances, 1):
            warp(variance.reshape(1, *variance.shape), at_level(back, shift), NEAREST, True)
        for planes in self._upkeep.memory, self._known:
            warp(planes, back, NEAREST, False)

    def _renew_details(self) -> None:
        levels = zip(self._transform.stacks, self._background.means, strict=True)
        for level, (stack, mean) in enumerate(levels):
            details = slice(1, sum(band.stack == level for band in self._transform.bands))
            self._arrays.mix(stack[details], 1 / self._background.gain, mean[details], 0.0)

    def _mend(self) -> None:
        kernels, background, stabiliser = self._kernels, self._background, self.stabiliser
        to_frame = stabiliser.to_frame.astype(np.float32)
        kernels.mark_cover(
            to_frame, RIM - 0.5, stabiliser.overlay.blocks, self._known[0], self._cover
        )
        levels = zip(self._transform.stacks, background.means, background.variances, strict=True)
        for shift, (stack, mean, variance) in enumerate(levels):
            kernels.mend_borders(stack, mean, background.gain, self._cover, shift)
            if stabiliser.travels:
                kernels.tolerate_misregistration(mean, variance, _REGISTRATION_ERROR / 2**shift)
