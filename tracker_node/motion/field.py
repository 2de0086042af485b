"""What moves apart from the scene, under a moving camera, for each block of the canvas."""

from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.motion.ego_motion import EgoMotion
from tracker_node.motion.homography import IDENTITY, inverse
from tracker_node.motion.parallax import Parallax
from tracker_node.motion.patch_flow import SMALLEST_SIDE, PatchFlow, blocks_of
from tracker_node.motion.paths import Paths
from tracker_node.motion.scene_flow import SceneFlow


class Motion(NamedTuple):
    velocity: Array  # against the scene around it, in cells a second
    moving: Array  # that speed in sigmas
    independent: Array  # the sigmas that parallax cannot explain
    scene: Array  # the scene's own velocity on the canvas


class MotionField:
    def __init__(self, backend: Backend, grid: tuple[int, ...]) -> None:
        self._flow, self._grid, self.blocks = PatchFlow(backend, grid), grid, blocks_of(grid)
        self._backend, self.paths = backend, Paths(backend, grid, self.blocks)
        self._camera = EgoMotion(backend, grid, self.blocks)
        self._scene, self._parallax = (
            SceneFlow(backend, self.blocks),
            Parallax(backend, self.blocks),
        )
        self._to_frame: Array | None = None

    def pause(self) -> None:
        """The next frame does not follow on the last."""
        self._to_frame = None

    def observe(
        self,
        luma: Array,
        gain: float,
        to_frame: Array,
        canvas_move: Array | None,
        overlay: Array,
        held: Array,
        dt: float,
    ) -> Motion | None:
        """Take a frame as it lies on the canvas. None for the first, since motion takes two.

        `gain` is the exposure's since the last. `overlay` marks the blocks of the frame whose patch
        does not show the scene, and `held` those of the canvas that tracks cover. The host can read
        the result after the next `collect`.
        """
        if self._to_frame is None:
            self._start(luma, to_frame)
            return None
        back = IDENTITY
        if canvas_move is not None:
            back = inverse(canvas_move)
            self._flow.carry(back)
        self._flow.add(luma)
        before, self._to_frame = self._to_frame @ back, to_frame
        pinned = inverse(before) @ to_frame
        paths, views = self.paths, np.array([to_frame, before, back], np.float32)
        paths.extend(self._flow.measure(gain, pinned), views, overlay, dt)
        self._camera.observe(pinned, dt)
        with self._backend.deferring():
            scene, velocity = self._scene.part(paths, self._camera.ground)
            speeds = self._parallax.discount(velocity, paths.information, self._camera, held, dt)
        return Motion(velocity, *speeds, scene)

    def _start(self, luma: Array, to_frame: Array) -> None:
        if min(self._grid) >= SMALLEST_SIDE:
            self._flow.add(luma)
            self._to_frame = to_frame
            for part in self.paths, self._camera, self._parallax:
                part.restart()
