"""The tracker of everything that moves."""

import itertools
from typing import Any

from tracker_node.kernels import Array, Backend
from tracker_node.tracking.clock import FrameClock
from tracker_node.tracking.frames import FrameConditioner, check_image
from tracker_node.tracking.hypothesis import Hypothesis
from tracker_node.tracking.inspection import Inspection
from tracker_node.tracking.scene import Scene
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.track import Track, TrackState


class MultiTracker:
    """Finds the moving objects before a fixed camera and keeps their identities."""

    _conditioner: FrameConditioner

    def __init__(self, settings: MultiTrackerSettings | None = None) -> None:
        self._settings = settings or MultiTrackerSettings()
        self._backend = Backend()
        self._scene: Scene | None = None
        self._ids = itertools.count(1)
        self._clock = FrameClock()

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

    def reserve_id(self) -> int:
        """An id that no track of this tracker will get, for a target that is shown beside them."""
        return next(self._ids)

    def update(self, image: Array, stamp: float) -> list[Track]:
        """Take the next frame (grey or BGR) and its time in seconds; return the tracks, by id.

        An earlier stamp, or a frame of another shape or type, resets the tracker. A repeated stamp
        counts as one more frame at the latest rate.
        """
        image = check_image(image)
        goes_on = self._clock.tick(stamp)
        if self._scene is None or not goes_on or not self._conditioner.fits(image):
            self._conditioner = FrameConditioner(image, self._settings.working_size)
            first = self._conditioner(image)
            self._scene = Scene(self._backend, self._settings, first, self._ids)
            return []
        scene = self._scene
        scene.step(self._conditioner(image), self._clock.interval)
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
