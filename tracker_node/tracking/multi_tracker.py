"""The tracker of everything that moves."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy.typing as npt

from tracker_node.kernels import Array, Backend
from tracker_node.tracking.clock import FrameClock
from tracker_node.tracking.detections import check_detections
from tracker_node.tracking.frames import FrameConditioner, check_image
from tracker_node.tracking.hypothesis import Hypothesis, states_of
from tracker_node.tracking.inspection import Inspection
from tracker_node.tracking.scene import Scene
from tracker_node.tracking.settings import LIVE_SETTINGS, MultiTrackerSettings
from tracker_node.tracking.track import Track, TrackState


class MultiTracker:
    """Finds the moving objects and keeps their identities."""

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
        """Assigning new thresholds and times keeps the tracks; other changes reset the tracker."""
        return self._settings

    @settings.setter
    def settings(self, settings: MultiTrackerSettings) -> None:
        changed = {name for name, value in settings if value != getattr(self._settings, name)}
        self._settings = settings
        if changed - LIVE_SETTINGS:
            self.reset()
        elif self._scene:
            self._scene.retune(settings)

    def inspect(self) -> Inspection | None:
        """The tracker's inner pictures of the latest frame, for drawing. None before the first."""
        return Inspection(self._scene, self._conditioner.factor) if self._scene else None

    def reset(self) -> None:
        """Forget the background and all tracks. Ids go on counting, so that none is used twice."""
        self._scene = None

    def reserve_id(self) -> int:
        """An id that no track of this tracker will get, for a target that is shown beside them."""
        return next(self._ids)

    def update(
        self,
        image: Array,
        stamp: float,
        detections: npt.ArrayLike | None = None,
        *,
        labels: Sequence[str] | None = None,
        detections_stamp: float | None = None,
    ) -> list[Track]:
        """Take the next frame (grey or BGR) and its time in seconds; return the tracks, by id.

        `detections` are a detector's rows of x, y, width, height and score, with `labels` if it has
        them. None means that it has not answered, and no rows that it saw nothing. An answer to an
        earlier frame comes with that frame's `detections_stamp`.

        An earlier stamp, or a frame of another shape or type, resets the tracker. A repeated stamp
        counts as one more frame at the latest rate.
        """
        image, found = check_image(image), None
        if detections is not None:
            age = 0.0 if detections_stamp is None else round(stamp - detections_stamp, 6)
            found = check_detections(detections, labels, age)
        goes_on, scene = self._clock.tick(stamp), self._scene
        fresh = scene is None or not goes_on or not self._conditioner.fits(image)
        if fresh:
            self._conditioner = FrameConditioner(image, self._settings.working_size)
        frame = self._conditioner(image)
        if fresh or scene is None:
            scene = self._scene = Scene(self._backend, self._settings, frame, self._ids)
        scale = float(self._conditioner.factor * scene.detector.transform.cell_size)
        # A detector needs no background, so its objects start in the very first frame.
        if found or not fresh:
            scene.step(
                frame, self._clock.interval, found and replace(found, boxes=found.boxes / scale)
            )
        reported = [e for e in scene.life.live if e.confirmed and (e.visible or not scene.guided)]
        reported.sort(key=lambda each: each.id)
        states = (scale * scene.view.into_frame(states_of(reported))).tolist()
        tracks = (
            _report(each, state, scene.now, scale, image.shape)
            for each, state in zip(reported, states, strict=True)
        )
        return [track for track in tracks if min(track.box[2:]) > 0]


def _report(
    each: Hypothesis, state: list[float], now: float, scale: float, shape: tuple[int, ...]
) -> Track:
    x, y, width, height, vx, vy = state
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
        label=each.label,
    )
