"""The tracker of everything that moves."""

import math
from typing import Any

from tracker_node.kernels import Array, Backend
from tracker_node.tracking.frames import FrameConditioner, check_image
from tracker_node.tracking.hypothesis import Hypothesis
from tracker_node.tracking.inspection import Inspection
from tracker_node.tracking.scene import Scene
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.track import Track, TrackState

_FIRST_INTERVAL = 1 / 30
_LONGEST_STEP = 5.0  # seconds; no prediction is worth anything past it


class MultiTracker:
    """Finds the moving objects before a fixed camera and keeps their identities."""

    _conditioner: FrameConditioner

    def __init__(self, settings: MultiTrackerSettings | None = None) -> None:
        self._settings = settings or MultiTrackerSettings()
        self._backend = Backend()
        self._scene: Scene | None = None
        self._last_id = 0
        self._stamp = 0.0
        self._interval = _FIRST_INTERVAL

    @classmethod
    def from_method(cls, method: str, **settings: Any) -> "MultiTracker":
        """A tracker by the method's name, with any other settings as keywords."""
        settings["method"] = method
        return cls(MultiTrackerSettings(**settings))

    @property
    def settings(self) -> MultiTrackerSettings:
        """Assigning other settings resets the tracker."""
        return self._settings

    @settings.setter
    def settings(self, settings: MultiTrackerSettings) -> None:
        if settings != self._settings:
            self._settings = settings
            self.reset()

    def inspect(self) -> Inspection | None:
        """The tracker's inner pictures of the latest frame, for drawing. None before the first."""
        return Inspection(self._scene, self._conditioner.factor) if self._scene else None

    def reset(self) -> None:
        """Forget the background and all tracks. Ids go on counting, so that none is used twice."""
        self._scene = None

    def update(self, image: Array, stamp: float) -> list[Track]:
        """Take the next frame (grey or BGR) and its time in seconds; return the tracks, by id.

        An earlier stamp, or a frame of another shape or type, resets the tracker. A repeated stamp
        counts as one more frame at the latest rate.
        """
        image, stamp = check_image(image), float(stamp)
        if not math.isfinite(stamp):
            raise ValueError(f"the stamp must be a finite number of seconds, not {stamp}")
        elapsed, self._stamp = stamp - self._stamp, stamp
        if self._scene is None or elapsed < 0 or not self._conditioner.fits(image):
            self._conditioner = FrameConditioner(image, self._settings.working_size)
            first = self._conditioner(image)
            self._scene = Scene(self._backend, self._settings, first, self._last_id)
            return []
        # Whole microseconds, so that the result does not depend on how the caller rounded.
        self._interval = min(round(elapsed, 6), _LONGEST_STEP) or self._interval
        scene = self._scene
        scene.step(self._conditioner(image), self._interval)
        self._last_id = scene.life.last_id
        scale = float(self._conditioner.factor * scene.detector.transform.cell_size)
        reported = sorted((each for each in scene.life.live if each.id), key=lambda each: each.id)
        tracks = (_report(each, scene.now, scale, image.shape) for each in reported)
        return [track for track in tracks if min(track.box[2:]) > 0]


def _report(each: Hypothesis, now: float, scale: float, shape: tuple[int, ...]) -> Track:
    x, y, width, height, vx, vy = (each.state * scale).tolist()
    left, top = max(x - width / 2, 0.0), max(y - height / 2, 0.0)
    right, bottom = min(x + width / 2, shape[1]), min(y + height / 2, shape[0])
    return Track(
        id=each.id,
        state=TrackState.TRACKED if each.visible else TrackState.COASTING,
        box=(left, top, right - left, bottom - top),
        velocity=(vx, vy),
        covariance=tuple(map(tuple, (each.covariance * scale**2).tolist())),
        confidence=each.confidence,
        age=now - each.born,
        effective_particles=each.effective,
    )
