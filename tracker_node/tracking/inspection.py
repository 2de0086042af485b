"""A look inside the tracker."""

import cv2
import numpy as np

from tracker_node.kernels import Array, DeviceError
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.runtime.backend_choice import BackendChoice


class Inspection:
    """Valid until the next update. Nothing is copied until it is asked for."""

    def __init__(self, scene: Scene, backend: BackendChoice) -> None:
        self._scene, self._backend = scene, backend

    def foreground(self) -> Array:
        """A boolean mask over the whole frame, at the tracker's own resolution."""
        return self._in_frame(self._download(self._scene.detector.evidence.foreground)) > 0

    def motion(self) -> Array:
        """Like `foreground`, with three values at each place, which are 0 unless the camera moves.

        They are the speed against the scene in sigmas, the part of that which parallax cannot
        explain, and 1 where something is fixed in the picture.
        """
        detector = self._scene.detector
        planes, motion = np.zeros((*detector.grid, 3), np.float32), detector.flow.motion
        if motion:
            planes[..., :2] = self._in_frame(
                self._cells(np.dstack([motion.moving, motion.independent]))
            )
            planes[..., 2] = self._cells(detector.stabiliser.overlay.blocks)
        return planes

    def measurements(self) -> Array:
        """The boxes that might be objects, as rows of x, y, width and height in input pixels."""
        boxes = self._scene.scale * self._scene.view.boxes_in_frame(self._scene.measurements)
        return np.c_[boxes[:, :2], boxes[:, 2:] - boxes[:, :2]]

    def camera_motion(self) -> tuple[str, float]:
        """`still`, `moving` or `lost`, and the share of the view that agreed on the motion."""
        stabiliser = self._scene.detector.stabiliser
        return stabiliser.state.value, stabiliser.agreement

    def particles(self) -> dict[int, Array]:
        """For each track id, its particles' centres (particles, 2) in input pixels."""
        scene, live = self._scene, self._scene.life.live
        states, clouds = self._download(scene.fusion.bank.states), {}
        for row in np.flatnonzero(live["id"]):
            own = states[:, scene.fusion.rows(live["slot"][[row]])].reshape(6, -1).T
            clouds[int(live["id"][row])] = scene.scale * scene.view.into_frame(own)[:, :2]
        return clouds

    def subbands(self) -> dict[str, Array]:
        """Each subband's absolute difference from its background, in grey levels."""
        detector = self._scene.detector
        levels = zip(detector.transform.stacks, detector.background.means, strict=True)
        gain = detector.background.gain
        stacks = [np.abs(self._download(now) - gain * self._download(mean)) for now, mean in levels]
        return {band.name: stacks[band.stack][band.index] for band in detector.transform.bands}

    def chosen_subbands(self) -> list[str]:
        return [band.name for band in self._scene.detector.chosen]

    def _cells(self, blocks: Array) -> Array:
        height, width = self._scene.detector.grid
        return blocks.repeat(BLOCK, axis=0).repeat(BLOCK, axis=1)[:height, :width]

    def _in_frame(self, cells: Array) -> Array:
        move, size = self._scene.detector.stabiliser.to_frame, cells.shape[1::-1]
        return cv2.warpPerspective(cells, move, size, flags=cv2.INTER_NEAREST)

    def _download(self, array: Array) -> Array:
        try:
            return self._scene.backend.download(array)
        except DeviceError as error:
            self._backend.fall_back(error)
            return np.zeros(array.shape, array.dtype)
