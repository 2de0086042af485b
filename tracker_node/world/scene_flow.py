"""The flow that a scene at rest would have, from its depth and the camera's poses."""

from collections import deque

import cv2
import numpy as np
from scipy.ndimage import distance_transform_edt

from tracker_node.kernels import Array
from tracker_node.world.camera import Camera
from tracker_node.world.poses import Pose
from tracker_node.world.view import View

_SAMPLES = 3  # along each side of a block
_NEARNESS = 0.75  # the quantile of their inverse depths that counts, as flow follows what is near
_POSES = 64
_SAME_TIME = 0.01  # seconds
_AHEAD = 0.05  # the least cosine of a point's angle from the axis of an earlier view


class SceneFlow:
    def __init__(self) -> None:
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=_POSES)
        self._blocks: _Blocks | None = None

    def add(self, view: View) -> None:
        assert view.pose
        self._view = view
        self._poses.append((view.seconds, view.pose))

    def former_places(self, side: float, shape: tuple[int, int], ago: float) -> Array | None:
        """Where the middle of each block of the latest image was `ago` seconds before, in blocks.

        There are `shape` of them, of `side` pixels. None if the pose or the depth is not known.
        """
        view = self._view
        seconds, pose = min(self._poses, key=lambda each: abs(view.seconds - ago - each[0]))
        if abs(view.seconds - ago - seconds) > _SAME_TIME or not (view.pose and view.depth):
            return None
        layout = view.camera, view.size, side, shape
        if not (self._blocks and self._blocks.is_for(*layout)):
            self._blocks = _Blocks(*layout)
        blocks = self._blocks
        if (nearness := blocks.inverse_depths(view.depth.metres)) is None:
            return None
        if view.depth.seconds != view.seconds:
            move = np.linalg.inv(view.depth.pose.matrix) @ view.pose.matrix
            x, y = np.clip(blocks.moved(nearness, move), 0, np.subtract(shape[::-1], 1)).T.astype(
                int
            )
            then = nearness[y.T, x.T]
            nearness = then * (blocks.rays @ move[2, :3]) / np.maximum(1 - then * move[2, 3], 0.1)
        return blocks.moved(nearness, np.linalg.inv(pose.matrix) @ view.pose.matrix)


class _Blocks:
    def __init__(
        self, camera: Camera, size: tuple[int, int], side: float, shape: tuple[int, int]
    ) -> None:
        self._camera, self._size, self._side, self._shape = camera, size, side, shape
        self._middles = np.indices(shape[::-1]).T + 0.5
        self.rays, right, below = (
            camera.rays(side * (self._middles + step).reshape(-1, 2), size).reshape(*shape, 3)
            for step in ((0, 0), (0.1, 0), (0, 0.1))
        )
        # The lens is taken as linear over one frame's flow, which spares projecting through it.
        slopes = np.stack([right - self.rays, below - self.rays], axis=-1)[..., :2, :]
        self._to_blocks = np.linalg.pinv(np.nan_to_num(10 * slopes))

    def is_for(self, camera: Camera, *layout: object) -> bool:
        return camera is self._camera and layout == (self._size, self._side, self._shape)

    def inverse_depths(self, metres: Array) -> Array | None:
        """A block without a reading takes that of the nearest one with. None if there is none."""
        (rows, columns), step = self._shape, self._side / _SAMPLES * len(metres) / self._size[1]
        picking = np.array([[step, 0, step / 2 - 0.5], [0, step, step / 2 - 0.5]])
        flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
        picked = cv2.warpAffine(metres, picking, (_SAMPLES * columns, _SAMPLES * rows), flags=flags)
        inverse = np.divide(1, picked, out=np.full_like(picked, np.inf), where=picked > 0)
        samples = inverse.reshape(rows, _SAMPLES, columns, _SAMPLES).swapaxes(1, 2)
        samples = np.sort(samples.reshape(rows, columns, -1))
        counts = np.isfinite(samples).sum(axis=2)
        if not counts.any():
            return None
        chosen = np.take_along_axis(samples, (_NEARNESS * counts).astype(int)[..., None], 2)[..., 0]
        nearest = distance_transform_edt(counts == 0, return_distances=False, return_indices=True)
        return chosen[tuple(nearest)]

    def moved(self, inverse_depths: Array, move: Array) -> Array:
        """Where the middles are for a camera to whose frame `move` takes points."""
        points = self.rays @ move[:3, :3].T + inverse_depths[..., None] * move[:3, 3]
        shifts = points[..., :2] / np.maximum(points[..., 2:], _AHEAD) - self.rays[..., :2]
        return np.asarray(self._middles + (self._to_blocks * shifts[..., None, :]).sum(axis=3))
