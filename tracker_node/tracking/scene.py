"""The one loop, for an unbroken run of frames of one size. Lengths are in cells."""

import numpy as np

from tracker_node.appearance.box_likelihood import Observation
from tracker_node.appearance.histograms import HISTOGRAM_SHAPE
from tracker_node.filters import boxes as box_math
from tracker_node.foreground.detector import DetectorTuning, ForegroundDetector
from tracker_node.kernels import Array, Backend
from tracker_node.tracking import measurement
from tracker_node.tracking.association import associate
from tracker_node.tracking.candidates import Candidates, find_candidates
from tracker_node.tracking.hypothesis import Hypothesis
from tracker_node.tracking.life import TrackLife
from tracker_node.tracking.methods import METHODS
from tracker_node.tracking.settings import MultiTrackerSettings

_HOLD_MARGIN = 0.1
_TENTATIVE_PRESENCE = 0.3
_HOLD_TENTATIVE = 0.0


class Scene:
    def __init__(
        self, backend: Backend, settings: MultiTrackerSettings, first: Array, last_id: int
    ) -> None:
        method = METHODS[settings.method]
        tuning = DetectorTuning(
            wavelet=settings.wavelet or method.wavelet,
            subbands=settings.subbands,
            sigmas=settings.threshold,
            floor=settings.min_contrast,
            memory=settings.background_time,
        )
        self.backend, self._settings = backend, settings
        self.detector = ForegroundDetector(backend, first.shape[:2], method.detector, tuning)
        self.fusion = method.fusion(backend, settings)
        self.life = TrackLife(settings, self.detector.grid, last_id)
        self.now = 0.0
        self.detector.start(first)

    def step(self, frame: Array, dt: float) -> None:
        self.now += dt
        self.detector.detect(frame, dt)
        limit = 2 * self._settings.max_objects
        candidates = find_candidates(self.backend, self.detector, self.life.sizes, limit)
        free = self._follow(candidates, dt) if self.life.live else np.arange(len(candidates))
        if born := self.life.give_birth(candidates, free, self.now):
            states = states_of(born)
            self.fusion.start(slots_of(born), states, measurement.birth_spreads(states))
        self.detector.learn(self._held_boxes(), dt)

    def _follow(self, candidates: Candidates, dt: float) -> Array:
        """Carry the live objects into this frame. Returns the candidates that none explains."""
        live = self.life.live
        slots, states = slots_of(live), states_of(live)
        histograms = np.array([each.histogram for each in live]).reshape(-1, *HISTOGRAM_SHAPE)
        confirmed = np.array([each.confirmed for each in live])
        loose = self.life.loose(box_math.from_states(states), self.now)

        noise = measurement.motion_noise(states, loose, self._settings.agility, dt)
        predicted = self.fusion.predict(slots, dt, noise)
        association = associate(predicted, histograms, confirmed, candidates)
        sides = np.array([each.sides for each in live], np.float32)
        observation = Observation(
            self.detector.evidence.foreground,
            self.detector.colour_bins,
            histograms,
            np.where(confirmed, 1.0, _TENTATIVE_PRESENCE).astype(np.float32),
            *measurement.outlines(predicted.means, sides, loose, association),
        )
        layers = self.detector.evidence.layers
        estimates, support = self.fusion.correct(slots, predicted, layers, observation)
        self.life.observe(estimates, support, association, candidates, self.now, dt)
        return association.free

    def _held_boxes(self) -> Array:
        states = states_of(
            [
                each
                for each in self.life.live
                if each.confirmed or self.now - each.born < _HOLD_TENTATIVE
            ]
        )
        boxes = box_math.grown(box_math.from_states(states), _HOLD_MARGIN * states[:, 2:4] + 1)
        return np.maximum(boxes + 0.5, 0).astype(np.int32)


def slots_of(hypotheses: list[Hypothesis]) -> Array:
    return np.array([each.slot for each in hypotheses], np.int32)


def states_of(hypotheses: list[Hypothesis]) -> Array:
    return np.array([each.state for each in hypotheses], np.float32).reshape(-1, 6)
