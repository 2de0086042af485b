"""The one loop, for an unbroken run of frames of one size. Lengths are in cells."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tracker_node.foreground.evidence import Evidence, Measurements, Setup, Sight, Tuning
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.motion.camera import CameraState
from tracker_node.tracking.multi import existence, history
from tracker_node.tracking.multi.detections import Detections
from tracker_node.tracking.multi.detector import Answer, Detector
from tracker_node.tracking.multi.features import features_of
from tracker_node.tracking.multi.filtering import Filters
from tracker_node.tracking.multi.geometry import Geometry
from tracker_node.tracking.multi.groups import associate
from tracker_node.tracking.multi.identity import Identities
from tracker_node.tracking.multi.life import Life
from tracker_node.tracking.multi.methods import METHODS
from tracker_node.tracking.multi.roi import read_roi
from tracker_node.tracking.multi.table import TrackTable
from tracker_node.tracking.runtime.frames import Shrinker
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.wavelets.filter_banks import FilterBank

_NEGLECTED = 1.0  # seconds


class Scene:
    def __init__(
        self, backend: Backend, settings: MultiTrackerSettings, first: Array, ids: Iterator[int]
    ) -> None:
        """Frames are 8-bit (rows, columns, 1 or 3)."""
        method, limit = METHODS[settings.method], 2 * settings.max_objects
        self.backend = backend
        self._shrink = Shrinker(backend, first.shape, settings.working_size or method.working_size)
        bank = FilterBank.named(settings.wavelet or method.wavelet).in_grey_levels()
        setup = Setup(
            self._shrink.shape,
            bank,
            settings.subbands,
            settings.camera_motion,
            limit,
            settings.weights,
        )
        self.front_end = method.front_end(backend, setup, _tuning(settings))
        if settings.roi_mask:
            self.front_end.watch_only(read_roi(settings.roi_mask, self.front_end.grid))
        self.front_end.start(self._shrink(first))
        self.scale = float(self._shrink.factor * self.front_end.transform.cell_size)  # of a cell
        self.detector = Detector(backend, self.front_end, limit)
        self.filters = Filters(method.fusion(backend, settings), self.front_end)
        self.identities = Identities(settings.max_objects, ids)
        self._table = TrackTable(settings.max_objects)
        self.log_ratio = method.ratio(settings.weights)
        self.evidence, self.answer = Evidence(Sight.NEW), Answer()  # of the latest frame
        self.now = self.waited = 0.0  # the tracks are `waited` seconds behind
        self._turn = 0
        self.retune(settings)

    @property
    def tracks(self) -> Array:
        return self._table.rows

    @property
    def only_detected(self) -> bool:
        """Whether a track needs a detector's box to be reported."""
        return self.detector.is_at_work and not self.settings.unnamed_movers

    def to_be_named(self) -> Array:
        """The likely objects' boxes in pixels. Those that have waited longest for a detector's box
        come first, but one that it never names must not take every turn."""
        likely = self.tracks[self.tracks["log_odds"] > 0]
        self._turn += 1
        order = np.argsort(-np.minimum(likely["undetected"], _NEGLECTED), kind="stable")
        waiting = max(np.count_nonzero(likely["undetected"] >= _NEGLECTED), 1)
        order[:waiting] = np.roll(order[:waiting], self._turn)
        return self.scale * likely["box"][order]

    def succeed(self, former: "Scene") -> None:
        """Take over from a scene whose images are lost. Its objects get their ids back."""
        self.now, self.identities = former.now, former.identities
        self.identities.remember(former.tracks, self.now)

    def retune(self, settings: MultiTrackerSettings) -> None:
        self.settings, self.front_end.tuning = settings, _tuning(settings)
        self._life = Life(settings, self.front_end.grid)

    def step(
        self,
        frame: Array,
        dt: float,
        detections: Detections | None,
        geometry: Geometry | None = None,
    ) -> None:
        self.now, self.waited = self.now + dt, self.waited + dt
        at_rest = partial(geometry.former_places, BLOCK * self.scale) if geometry else None
        self.evidence = evidence = self.front_end.observe(self._shrink(frame), dt, at_rest)
        self.answer = answer = self.detector.listen(frame, detections, self.now, dt)
        if evidence.sight is Sight.REPEATED and not answer.seconds:
            return
        dt, self.waited = self.waited, 0.0

        self._predict(evidence, dt)
        self._end(self._life.departed(self.tracks))
        self.backend.collect()  # the measurements' histograms
        self._give_birth(answer.measured, by_detector=True)
        self._give_birth(evidence.regions, by_detector=False)
        if len(self.tracks):
            self._correct(evidence, answer, dt)
            self._confirm(geometry)
        ended, feedback = self._life.ended(self.tracks)
        self._end(ended)
        if evidence.sight is Sight.NEW:
            self.front_end.learn(feedback)
        self.backend.submit()

    def _predict(self, evidence: Evidence, dt: float) -> None:
        if len(self.tracks):
            flowed = self.detector.is_at_work and self.detector.flowed(self.tracks, self.now - dt)
            self.filters.predict(self.tracks, evidence.camera, self.settings.agility, dt)
            if flowed:
                self.filters.follow_flow(self.tracks, *flowed, dt)
        if evidence.camera.state is CameraState.MOVING:
            self.identities.follow_camera(evidence.camera.on_boxes)

    def _give_birth(self, measured: Measurements, by_detector: bool) -> None:
        if len(measured.boxes):
            free = associate(self.tracks, measured, by_detector).free
            sources = self._life.births(measured, free, by_detector)
            if len(sources) and len(born := self._table.add(len(sources))):
                self.filters.begin(born, measured, sources)
                self.identities.begin(born, measured, sources)

    def _correct(self, evidence: Evidence, answer: Answer, dt: float) -> None:
        tracks, camera_moves = self.tracks, evidence.camera.state is not CameraState.STILL
        by_motion = associate(tracks, evidence.regions).observations
        by_detector = associate(tracks, answer.measured, by_detector=True).observations
        is_new = evidence.sight is Sight.NEW
        trust = self.detector.reconcile(tracks, by_motion, by_detector, camera_moves) * is_new
        support = self.filters.correct(tracks, by_motion, by_detector, trust, dt)
        coast_time = self.settings.coast_time
        history.record(tracks, by_motion, by_detector, answer.seconds / max(coast_time, dt), dt)
        features = features_of(tracks, by_motion, support, self.front_end.grid, camera_moves, dt)
        ratios = self.log_ratio(features) * is_new
        existence.update(tracks, features, ratios, by_detector, answer.seconds, coast_time, dt)
        self.identities.learn(tracks, by_motion, evidence.regions, dt)
        if answer.labels:
            self.identities.learn(tracks, by_detector, answer.measured, dt)
            self.identities.vote(tracks, by_detector, answer.labels)

    def _confirm(self, geometry: Geometry | None) -> None:
        due = self._life.confirmed(self.tracks, self.only_detected)
        if len(due):
            known = geometry.expected if geometry else {}
            expected = {identity: box / self.scale for identity, box in known.items()}
            when = self.now, self.settings.memory_time
            self._table.remove(self.identities.confirm(self.tracks, due, expected, *when))

    def _end(self, ended: Array) -> None:
        if ended.any():
            self.identities.remember(self.tracks[ended], self.now)
            self._table.remove(ended)


def _tuning(settings: MultiTrackerSettings) -> Tuning:
    return Tuning(settings.threshold, settings.min_contrast, settings.background_time)
