"""What moves in the view, for a target that has no `MultiTracker` beside it."""

import itertools

from tracker_node.kernels import Array, Backend
from tracker_node.tracking.multi.reporting import report
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.track import Track

_INTERVAL = 0.09  # seconds
_LINGER = 0.5


class Scout:
    """The loop costs more than following does. So it runs only when wanted, on some frames."""

    def __init__(self, seed: int) -> None:
        self._settings = MultiTrackerSettings(seed=seed, particles=64, max_objects=16)
        self._scene: Scene | None = None
        self._ids = itertools.count(1)
        self._waited = self._unwanted = 0.0

    def look(self, image: Array, wanted: bool, dt: float) -> list[Track]:
        """The tracks, of which a frame that is not looked at has none."""
        self._waited += dt
        self._unwanted = 0.0 if wanted else self._unwanted + dt
        if self._scene is None:
            if wanted:
                self._scene = Scene(Backend(), self._settings, image, self._ids)
                self._waited = 0.0
        elif self._unwanted > _LINGER:
            self._scene = None
        elif self._waited >= _INTERVAL:
            self._scene.step(image, self._waited, None)
            self._waited = 0.0
            return report(self._scene, image.shape)
        return []
