"""A look inside the tracker."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from tracker_node.kernels import Array, DeviceError
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.runtime.backend_choice import BackendChoice

_Picture = TypeVar("_Picture")


class Inspection:
    """Valid until the next update. Nothing is copied until it is asked for."""

    def __init__(self, scene: Scene, backend: BackendChoice) -> None:
        self._scene, self._backend = scene, backend

    def foreground(self) -> Array:
        """A boolean mask over the whole frame, at the tracker's own resolution."""
        front_end = self._scene.front_end
        nothing = np.zeros(front_end.grid, np.uint8)
        return (
            self._read(lambda: self._scene.backend.download(front_end.probability), nothing) > 127
        )

    def motion(self) -> Array:
        """Like `foreground`, with three values at each place, which are 0 unless the camera moves.

        They are the speed against the ground in cells a second, that speed where it is an object's,
        and 1 where something is fixed in the picture. Only `auto` measures them.
        """
        front_end = self._scene.front_end
        return self._read(front_end.motion, np.zeros((*front_end.grid, 3), np.float32))

    def measurements(self) -> Array:
        """The boxes that might be objects, as rows of x, y, width and height in input pixels."""
        scene = self._scene
        boxes = scene.scale * np.concatenate(
            [scene.evidence.regions.boxes, scene.answer.measured.boxes]
        )
        return np.c_[boxes[:, :2], boxes[:, 2:] - boxes[:, :2]]

    def camera_motion(self) -> tuple[str, float]:
        """`still`, `moving` or `lost`, and the share of the view that agreed on the motion."""
        camera = self._scene.evidence.camera
        return camera.state.value, camera.agreement

    def particles(self) -> dict[int, Array]:
        """For each track id, its particles' centres (particles, 2) in input pixels."""
        scene, fusion, clouds = self._scene, self._scene.filters.fusion, {}
        nothing = np.zeros(fusion.bank.states.shape, np.float32)
        states = self._read(lambda: scene.backend.download(fusion.bank.states), nothing)
        for each in scene.tracks[scene.tracks["id"] > 0]:
            own = states[:2, fusion.rows(each["slot"][None])]
            clouds[int(each["id"])] = scene.scale * own.reshape(2, -1).T
        return clouds

    def subbands(self) -> dict[str, Array]:
        """Each subband's absolute difference from its background, in grey levels."""
        front_end = self._scene.front_end
        return self._read(front_end.differences, {"none": np.zeros(front_end.grid, np.float32)})

    def chosen_subbands(self) -> list[str]:
        return self._scene.front_end.chosen_subbands()

    def _read(self, read: Callable[[], _Picture], nothing: _Picture) -> _Picture:
        try:
            return read()
        except DeviceError as error:
            self._backend.fall_back(error)
            return nothing
