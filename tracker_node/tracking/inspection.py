"""A look inside the tracker."""

import cv2
import numpy as np

from tracker_node.kernels import Array, DeviceError
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.runtime.backend_choice import BackendChoice


class Inspection:
    """Valid until the next update. Nothing is copied until it is asked for."""

    def __init__(self, scene: Scene, backend: BackendChoice) -> None:
        self._scene, self._backend = scene, backend

    def foreground(self) -> Array:
        """A boolean mask over the whole frame, at the tracker's own resolution."""
        detector = self._scene.detector
        mask = self._download(detector.evidence.foreground)
        move, size = detector.stabiliser.to_frame, mask.shape[::-1]
        return cv2.warpPerspective(mask, move, size, flags=cv2.INTER_NEAREST) > 0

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

    def _download(self, array: Array) -> Array:
        try:
            return self._scene.backend.download(array)
        except DeviceError as error:
            self._backend.fall_back(error)
            return np.zeros(array.shape, array.dtype)
