"""What moves in the view, for a target that has no `MultiTracker` beside it."""

import itertools
from collections.abc import Iterable

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.multi.reporting import report
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.track import Track, TrackState

_INTERVAL = 0.09  # seconds
_LINGER = 0.5
_SMALLEST_SIDE = 2.0


class Scout:
    """The loop costs more than following does. So it runs only when wanted, on some frames."""

    def __init__(self, seed: int) -> None:
        self._settings = MultiTrackerSettings(seed=seed, particles=64, max_objects=16)
        self._scene: Scene | None = None
        self._waited = self._unwanted = 0.0

    def look(self, image: Array, wanted: bool, dt: float) -> Array | None:
        """The movers, or None if this frame was not looked at."""
        self._waited += dt
        self._unwanted = 0.0 if wanted else self._unwanted + dt
        if self._scene is None:
            if wanted:
                self._scene = Scene(Backend(), self._settings, image, itertools.count(1))
                self._waited = 0.0
        elif self._unwanted > _LINGER:
            self._scene = None
        elif self._waited >= _INTERVAL:
            self._scene.step(image, self._waited, None)
            self._waited = 0.0
            return as_movers(report(self._scene, image.shape), image.shape)
        return None


def as_movers(
    tracks: Iterable[Track], shape: tuple[int, ...], scale: tuple[float, float] = (1.0, 1.0)
) -> Array:
    """Rows of centre and sides in a frame of `shape`, whose pixels are `scale` of the tracks'."""
    boxes = [each.box for each in tracks if each.state is TrackState.TRACKED]
    with np.errstate(all="ignore"):  # a caller's own tracks may hold anything
        corners = box_math.from_corner(np.reshape(boxes, (-1, 4)) / np.tile(scale, 2))
    low, high = np.hsplit(np.clip(corners, 0, np.tile(shape[1::-1], 2)), 2)
    rows = np.c_[(low + high) / 2, high - low].astype(np.float32)
    return rows[rows[:, 2:].min(axis=1) >= _SMALLEST_SIDE]
