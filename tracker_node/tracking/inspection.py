"""A look inside the tracker."""

import cv2
import numpy as np

from tracker_node.foreground.stabiliser import warp
from tracker_node.kernels import Array
from tracker_node.tracking.hypothesis import slots_of
from tracker_node.tracking.scene import Scene


class Inspection:
    """Valid until the next update. Nothing is copied until it is asked for."""

    def __init__(self, scene: Scene, shrunk_by: int) -> None:
        self._scene = scene
        self._cell_size = shrunk_by * scene.detector.transform.cell_size

    def foreground(self) -> Array:
        """A boolean mask over the whole frame, at the tracker's own resolution."""
        detector = self._scene.detector
        mask = self._scene.backend.download(detector.evidence.foreground)
        return warp(mask, detector.stabiliser.to_frame, cv2.INTER_NEAREST, cv2.BORDER_CONSTANT) > 0

    def camera_motion(self) -> tuple[str, float]:
        """`still`, `moving` or `lost`, and the share of the view that agreed on the motion."""
        stabiliser = self._scene.detector.stabiliser
        return stabiliser.state.value, stabiliser.agreement

    def particles(self) -> dict[int, Array]:
        """For each track id, its particles' centres (particles, 2) in input pixels."""
        fusion = self._scene.fusion
        states, view = self._scene.backend.download(fusion.bank.states), self._scene.view
        return {
            each.id: self._cell_size
            * view.into_frame(states[:, fusion.rows(slots_of([each]))].reshape(6, -1).T)[:, :2]
            for each in self._scene.life.live
            if each.confirmed
        }

    def subbands(self) -> dict[str, Array]:
        """Each subband's absolute difference from its background, in grey levels."""
        detector = self._scene.detector
        bands = detector.transform.bands
        return {band.name: np.abs(detector.background.difference(band)) for band in bands}

    def chosen_subbands(self) -> list[str]:
        return [band.name for band in self._scene.detector.chosen]
