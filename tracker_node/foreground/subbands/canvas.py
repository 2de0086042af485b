"""Holding the scene still under a moving camera.

Wavelet details cannot be resampled. So the frame is warped onto a canvas that stays with the scene.
The canvas follows a pan in steps of whole cells, which lose nothing, and is resampled only after
much roll or zoom.
"""

import numpy as np

from tracker_node.foreground.subbands.background import BackgroundModel
from tracker_node.foreground.subbands.upkeep import BackgroundUpkeep
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.canvas import CUBIC, LINEAR, NEAREST
from tracker_node.motion.camera import CameraMove, CameraState
from tracker_node.motion.homography import (
    IDENTITY,
    at_level,
    inverse,
    is_shift,
    mapped,
    pan_and_deformation,
    rescaled,
)
from tracker_node.wavelets.transform import Transform

# In cells.
_REGISTRATION_ERROR = 0.25
_RIM = 1.5  # that the transform's filters mix with what lies outside
_PAN_STEP = 4  # even, so that the coarse level moves by whole cells too
_SLACK = 0.025  # the deformation, as a share of the frame, at which the canvas is resampled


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

        grid = transform.stacks[0].shape[1:]
        self._known = backend.upload(np.ones((1, *grid), np.float32))  # where it has a background
        self._cover = backend.zeros(grid, np.uint8)

    def restart(self) -> None:
        self._to_frame = IDENTITY  # on indices
        self._arrays.fill(self._known, 1.0)

    def lay(self, luma: Array, camera: CameraMove) -> None:
        """Decompose a frame on the canvas."""
        if camera.state is CameraState.STILL and self._to_frame is IDENTITY:
            self._transform.apply(luma)
            return
        move, cell = self._follow(camera), self._transform.cell_size
        if move is not None:
            self._carry(inverse(move))
        in_pixels = rescaled(self._to_frame, float(cell), (cell - 1) / 2)
        self._warp(luma.reshape(1, *luma.shape), in_pixels, LINEAR, True)
        self._transform.apply(luma)

        # Resampling garbles the details, so only a whole shift takes them along.
        if move is not None and not is_shift(move):
            self._renew_details()
        self._mend()

    def show(self, cells: Array, scale: int, out: Array) -> None:
        """Bytes of the canvas, times `scale`, as the frame has them."""
        self._kernels.unwarp(cells, inverse(self._to_frame).astype(np.float32), scale, out)

    def into_frame(self, boxes: Array) -> Array:
        return _mapped_boxes(self._to_frame, boxes)

    def onto_canvas(self, boxes: Array) -> Array:
        return _mapped_boxes(inverse(self._to_frame), boxes)

    def _follow(self, camera: CameraMove) -> Array | None:
        """Move the canvas after the camera if it is time to. Returns that move."""
        self._to_frame, grid = camera.homography @ self._to_frame, self._cover.shape
        pan, deformation = pan_and_deformation(self._to_frame, grid)
        if camera.state is CameraState.STILL or deformation > _SLACK * max(grid):
            move, self._to_frame = self._to_frame, IDENTITY
            return move
        if max(map(abs, pan)) < _PAN_STEP:
            return None
        move = IDENTITY.copy()
        move[:2, 2] = [2 * round(each / 2) for each in pan]
        self._to_frame = self._to_frame @ inverse(move)
        return move

    def _carry(self, back: Array) -> None:
        warp, background = self._warp, self._background
        for shift, mean in enumerate(background.means):
            own = at_level(back, shift)
            warp(mean[:1], own, CUBIC, True)
            warp(mean[1:], own, LINEAR, True)
            warp(background.variances[shift], own, NEAREST, True)

        for planes in self._upkeep.memory, self._known:
            warp(planes, back, NEAREST, False)

    def _renew_details(self) -> None:
        levels = zip(self._transform.stacks, self._background.means, strict=True)
        for level, (stack, mean) in enumerate(levels):
            details = slice(1, sum(band.stack == level for band in self._transform.bands))
            self._arrays.mix(stack[details], 1 / self._background.gain, mean[details], 0.0)

    def _mend(self) -> None:
        kernels, background = self._kernels, self._background
        kernels.mark_cover(self._to_frame.astype(np.float32), _RIM, self._known[0], self._cover)
        levels = zip(self._transform.stacks, background.means, background.variances, strict=True)
        for shift, (stack, mean, variance) in enumerate(levels):
            kernels.mend_borders(stack, mean, background.gain, self._cover, shift)
            kernels.tolerate_misregistration(mean, variance, _REGISTRATION_ERROR / 2**shift)


def _mapped_boxes(homography: Array, boxes: Array) -> Array:
    """The canvas is never far from the frame, so two corners will do."""
    return (mapped(homography, boxes.reshape(-1, 2) - 0.5) + 0.5).reshape(-1, 4).astype(np.float32)
