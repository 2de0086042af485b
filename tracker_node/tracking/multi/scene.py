"""The one loop, for an unbroken run of frames of one size. Lengths are in cells."""

from collections.abc import Iterator

import numpy as np

from tracker_node.appearance.box_likelihood import Observation
from tracker_node.filters import boxes as box_math
from tracker_node.foreground.detector import DetectorTuning, ForegroundDetector
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.multi import track_updates, uncertainty
from tracker_node.tracking.multi.association import associate
from tracker_node.tracking.multi.candidates import Candidates, find_candidates
from tracker_node.tracking.multi.detections import Detections
from tracker_node.tracking.multi.detector_step import DetectorStep
from tracker_node.tracking.multi.held_background import held_boxes
from tracker_node.tracking.multi.life import TrackLife
from tracker_node.tracking.multi.methods import METHODS
from tracker_node.tracking.multi.roi import read_roi
from tracker_node.tracking.multi.view import View, carry_tracks, continuous
from tracker_node.tracking.settings import MultiTrackerSettings

_PRESENCE = np.array([0.3, 1.0], np.float32)  # of a hypothesis without an id, and with one


class Scene:
    def __init__(
        self,
        backend: Backend,
        settings: MultiTrackerSettings,
        first: Array,
        factor: int,
        ids: Iterator[int],
    ) -> None:
        """Frames are 8-bit (rows, columns, 1 or 3), and are shrunk by `factor`."""
        method = METHODS[settings.method]
        tuning = DetectorTuning(
            wavelet=settings.wavelet or method.wavelet,
            subbands=settings.subbands,
            sigmas=settings.threshold,
            floor=settings.min_contrast,
            memory=settings.background_time,
            follows_camera=settings.camera_motion,
        )
        self.backend, self._settings = backend, settings
        self.detector = ForegroundDetector(backend, first.shape, factor, method.detector, tuning)
        if settings.roi_mask:
            self.detector.evidence.watch_only(read_roi(settings.roi_mask, self.detector.grid))
        self.fusion = method.fusion(backend, settings)
        self.view = View(self.detector.stabiliser)
        self.life = TrackLife(settings, self.detector.grid, self.view, ids)
        self._guided = DetectorStep(self.detector, self.fusion, self.life, self.view)
        self.guided = False
        self.scale = float(factor * self.detector.transform.cell_size)  # pixels to a cell
        self._held = held_boxes(self.life.live)
        self.now = 0.0
        self.measurements: Array = np.empty((0, 4), np.float32)  # the latest frame's boxes
        self.detector.start(first)

    def succeed(self, former: "Scene") -> None:
        """Take over from a scene whose images are lost. Its objects get their ids back."""
        self.now = former.now
        self.life.remember(former.life)

    def retune(self, settings: MultiTrackerSettings) -> None:
        self._settings = settings
        self.life.retune(settings)
        self.detector.background.retune(
            settings.threshold, settings.min_contrast, settings.background_time
        )

    def step(self, frame: Array, dt: float, detections: Detections | None) -> None:
        self.now += dt
        self.guided = self._guided.listen(frame, detections, self.now)
        before = self.view.into_frame(self.life.live["state"]) if self.guided else None
        self.detector.detect(frame, self._held, dt)
        self.view.refresh()
        if self.detector.canvas_move is not None:
            move = continuous(self.detector.canvas_move)
            self.fusion.bank.carry(self.fusion.rows(self.life.live["slot"].copy()), move)
            for rows in self.life.live, self.life.lost:
                carry_tracks(rows, move)
        if before is None:
            self._track_motion(dt)
        else:
            self.measurements = self._guided.step(
                self._settings, detections, box_math.from_states(before), self.now, dt
            )
        self._held = held_boxes(self.life.live)
        self.detector.learn(self._held, dt)

    def _track_motion(self, dt: float) -> None:
        life, now = self.life, self.now
        candidates = find_candidates(self.detector, life.sizes.line, 2 * self._settings.max_objects)
        self.measurements = candidates.boxes
        if len(life.live):
            free = self._follow(candidates, dt)
            self.view.note_parallax(life.live, dt)
            life.confirm(now)
            life.retire(now)
            self.fusion.begin(life.merge_duplicates(now))
        else:
            free = np.ones(len(candidates.boxes), bool)
        self.fusion.begin(life.give_birth(candidates, free, now))

    def _follow(self, candidates: Candidates, dt: float) -> Array:
        """Carry the live objects into this frame. Says which candidates none of them explains."""
        live, now, evidence = self.life.live, self.now, self.detector.evidence
        slots, loose = live["slot"].copy(), uncertainty.loose_boxes(live, now)
        noise = uncertainty.motion_noise(live, loose, self._settings.agility, dt)
        predicted = self.fusion.predict(slots, dt, noise)
        association, free = associate(live, predicted, candidates, now)
        loose |= association["parted"]
        swerved, states = uncertainty.swerves(*predicted[:2], association, dt)
        if len(states):
            self.fusion.start(slots[swerved], states, uncertainty.birth_spreads(states))
            predicted = self.fusion.estimate(slots)
        observation = Observation(
            evidence.foreground,
            self.detector.colour_bins,
            live["histogram"].copy(),
            _PRESENCE.take(live["id"], mode="clip"),
            *uncertainty.outlines(live, predicted.means, loose, association),
        )
        estimates, support = self.fusion.correct(slots, predicted, evidence.layers, observation)

        track_updates.take_estimates(live, *estimates, self.view.inside, now)
        track_updates.take_support(live, support, association, now, dt)
        track_updates.take_candidates(
            live, association, candidates.novelty, candidates.histograms, loose, now, dt
        )
        self.life.sizes.learn(live, association, now)
        return free
