"""The one loop, for an unbroken run of frames of one size. Lengths are in cells."""

from collections.abc import Iterator

import numpy as np

from tracker_node.appearance.box_likelihood import Observation
from tracker_node.filters import boxes as box_math
from tracker_node.foreground.detector import DetectorTuning, ForegroundDetector
from tracker_node.kernels import Array, Backend
from tracker_node.tracking import learning, measurement
from tracker_node.tracking.association import associate
from tracker_node.tracking.candidates import Candidates, find_candidates
from tracker_node.tracking.detections import Detections
from tracker_node.tracking.guided_step import GuidedStep
from tracker_node.tracking.hypothesis import histograms_of, slots_of, states_of
from tracker_node.tracking.life import TrackLife
from tracker_node.tracking.methods import METHODS
from tracker_node.tracking.roi import read_roi
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.view import View, continuous

_YOUTH = 0.5  # seconds in which a new box may change size fast
_TENTATIVE_PRESENCE = 0.3
_HOLD_MARGIN = 0.1
# The novelty above which the background is held under a hypothesis.
_HOLD_CONFIRMED = 0.1
_HOLD_TENTATIVE = 0.57


class Scene:
    def __init__(
        self, backend: Backend, settings: MultiTrackerSettings, first: Array, ids: Iterator[int]
    ) -> None:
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
        self.detector = ForegroundDetector(backend, first.shape[:2], method.detector, tuning)
        if settings.roi_mask:
            self.detector.evidence.watch_only(read_roi(settings.roi_mask, self.detector.grid))
        self.fusion = method.fusion(backend, settings)
        self.view = View(backend, self.detector.stabiliser)
        self.life = TrackLife(settings, self.detector.grid, self.view, ids)
        self._guided = GuidedStep(self.detector, self.fusion, self.life, self.view)
        self.guided = False
        self._held = self._held_boxes()
        self.now = 0.0
        self.detector.start(first)

    def retune(self, settings: MultiTrackerSettings) -> None:
        self._settings = settings
        self.life.retune(settings)
        self.detector.background.retune(
            settings.threshold, settings.min_contrast, settings.background_time
        )

    def step(self, frame: Array, dt: float, detections: Detections | None) -> None:
        self.now += dt
        self.guided = self._guided.listen(frame, detections, self.now)
        before = self.view.into_frame(states_of(self.life.live)) if self.guided else None
        self.detector.detect(frame, self._held, dt)
        self.view.refresh()
        if self.detector.canvas_move is not None:
            move = continuous(self.detector.canvas_move)
            self.fusion.bank.carry(self.fusion.rows(slots_of(self.life.live)), move)
            self.view.carry(self.life.live + self.life.lost, move)
        if before is None:
            self._track_motion(dt)
        else:
            self._guided.step(
                self._settings, detections, box_math.from_states(before), self.now, dt
            )
        self._held = self._held_boxes()
        self.detector.learn(self._held, dt)

    def _track_motion(self, dt: float) -> None:
        candidates = find_candidates(self.detector, self.life.sizes, 2 * self._settings.max_objects)
        free = self._follow(candidates, dt) if self.life.live else np.arange(len(candidates))
        self.life.confirm(self.now, dt)
        self.life.retire(self.now)
        merged = self.life.merge_twins(self.now)
        if fresh := self.life.give_birth(candidates, free, self.now) + ([merged] if merged else []):
            states = states_of(fresh)
            self.fusion.start(slots_of(fresh), states, measurement.birth_spreads(states))

    def _follow(self, candidates: Candidates, dt: float) -> Array:
        """Carry the live objects into this frame. Returns the candidates that none explains."""
        live, now = self.life.live, self.now
        slots, histograms = slots_of(live), histograms_of(live)
        confirmed = np.array([each.confirmed for each in live])
        loose = np.array([each.at_border or now - each.reshaped < _YOUTH for each in live])

        noise = measurement.motion_noise(states_of(live), loose, self._settings.agility, dt)
        predicted = self.fusion.predict(slots, dt, noise)
        association = associate(live, predicted, candidates, now)
        loose |= association.parted
        swerved, states = measurement.swerves(predicted, association, dt)
        if len(states):
            self.fusion.start(slots[swerved], states, measurement.birth_spreads(states))
            predicted = self.fusion.estimate(slots)
        sides = np.array([each.sides for each in live])
        observation = Observation(
            self.detector.evidence.foreground,
            self.detector.colour_bins,
            histograms,
            np.where(confirmed, 1.0, _TENTATIVE_PRESENCE).astype(np.float32),
            *measurement.outlines(predicted.means, sides, loose, association),
        )
        layers = self.detector.evidence.layers
        estimates, support = self.fusion.correct(slots, predicted, layers, observation)

        learning.take_estimates(live, estimates, self.view.inside, now)
        learning.take_support(live, support, association, now, dt)
        learning.take_candidates(live, association, candidates, loose, now, dt)
        self.life.learn_sizes(association.measured, now)
        return association.free

    def _held_boxes(self) -> Array:
        held = [
            each.box
            for each in self.life.live
            if each.novelty > (_HOLD_CONFIRMED if each.confirmed else _HOLD_TENTATIVE)
        ]
        boxes = np.array(held).reshape(-1, 4)
        boxes = box_math.grown(boxes, _HOLD_MARGIN * box_math.sides(boxes) + 1)
        return np.maximum(boxes + 0.5, 0).astype(np.int32)
