"""The tracker of everything that moves."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import numpy.typing as npt

from tracker_node.kernels import Array, DeviceError, use_threads
from tracker_node.tracking.inspection import Inspection
from tracker_node.tracking.multi.built_in import BuiltInDetector
from tracker_node.tracking.multi.detections import Detections, check_detections
from tracker_node.tracking.multi.detector_frame import DetectorFrame
from tracker_node.tracking.multi.geometry import Geometry
from tracker_node.tracking.multi.reporting import report
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.runtime.backend_choice import BackendChoice
from tracker_node.tracking.runtime.clock import FrameClock
from tracker_node.tracking.runtime.frames import FrameConditioner, check_image
from tracker_node.tracking.settings import LIVE_SETTINGS, MultiTrackerSettings
from tracker_node.tracking.track import Track


class MultiTracker:
    """Finds the moving objects and keeps their identities.

    With `live`, `update` never waits for `detector_model`, and so a run does not repeat exactly.
    """

    _conditioner: FrameConditioner

    def __init__(self, settings: MultiTrackerSettings | None = None, *, live: bool = False) -> None:
        self._settings, self._live = settings or MultiTrackerSettings(), live
        self._built_in = self._detector_for(self._settings, None)
        use_threads(self._settings.threads)
        self._backend = BackendChoice(self._settings)
        self._scene: Scene | None = None
        self._ids = itertools.count(1)
        self._clock, self._detector_frame = FrameClock(), DetectorFrame()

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
        reloads = changed & {"detector_model", "backend", "threads"}
        built_in = self._detector_for(settings, None if reloads else self._built_in)
        if "backend" in changed:
            self._backend = BackendChoice(settings)
        elif changed - LIVE_SETTINGS:
            self._backend.admit(settings)
        self._settings, self._built_in = settings, built_in
        if "threads" in changed:
            use_threads(settings.threads or -1)
        if any(name.startswith("detector_") for name in changed):
            self._detector_frame = DetectorFrame()
        if changed - LIVE_SETTINGS:
            self.reset()
        elif self._scene:
            self._scene.retune(settings)

    @property
    def backend(self) -> BackendChoice:
        return self._backend

    @property
    def built_in(self) -> BuiltInDetector | None:
        return self._built_in

    def inspect(self) -> Inspection | None:
        """The tracker's inner pictures of the latest frame, for drawing. None before the first."""
        return Inspection(self._scene, self._backend) if self._scene else None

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
        geometry: Geometry | None = None,
    ) -> list[Track]:
        """Take the next frame (grey or BGR) and its time in seconds; return the tracks, by id.

        `detections` are a detector's rows of x, y, width, height and score, with `labels` if it has
        them. None means that it has not answered, and no rows that it saw nothing. An answer to an
        earlier frame comes with that frame's `detections_stamp`. `geometry` is what depth and poses
        tell, as the node and bag replay work it out.

        A stamp that jumps back by more than half a second resets the tracker, and so does a frame
        of another shape or type. One that repeats or slips back by less counts as one more frame
        at the latest rate.
        """
        image, found = check_image(image), None
        if detections is not None:
            age = 0.0 if detections_stamp is None else round(stamp - detections_stamp, 6)
            if stamp - age <= self._clock.latest:  # an earlier frame's, even if this one slipped
                age = max(age, 0.0)
            found = check_detections(detections, labels, age)
            found = self._detector_frame.to_image(found, image.shape, self._settings)
        if not (self._clock.tick(stamp) and self._scene and self._conditioner.fits(image)):
            self._scene, self._conditioner = None, FrameConditioner(image)
        frame = self._conditioner(image)
        if self._built_in:
            found = self._look(self._built_in, frame, found is not None)
        found = found and self._detector_frame.of_classes(found, self._settings.detector_classes)
        self._backend.fit(self._settings, frame.shape)
        try:
            return self._step(frame, found, geometry)
        except DeviceError as error:
            self._backend.fall_back(error)
            return self._step(frame, found, geometry)

    def _detector_for(
        self, settings: MultiTrackerSettings, loaded: BuiltInDetector | None
    ) -> BuiltInDetector | None:
        if not settings.detector_model:
            return None
        detector = loaded or BuiltInDetector(settings, self._live)
        detector.check_classes(settings.detector_classes)
        return detector

    def _look(self, detector: BuiltInDetector, frame: Array, has_other: bool) -> Detections | None:
        if has_other:
            self._detector_frame.say("An outside detector's boxes are not used with detector_model")
        if self._scene is None:
            detector.restart()
        movers = self._scene.to_be_named if self._scene else lambda: np.empty((0, 4))
        return detector.answer(frame, self._clock.interval, movers, self._settings)

    def _step(
        self, frame: Array, found: Detections | None, geometry: Geometry | None
    ) -> list[Track]:
        scene, kernels = self._scene, self._backend.kernels
        if scene is None or scene.backend is not kernels:
            former, scene = scene, Scene(kernels, self._settings, frame, self._ids)
            if former:
                scene.succeed(former)
            self._scene = scene
            # A detector needs no background, so its objects start in the very first frame.
            if not found:
                return []
        found = found and replace(found, boxes=found.boxes / scene.scale)
        scene.step(frame, self._clock.interval, found, geometry)
        return report(scene, frame.shape)
