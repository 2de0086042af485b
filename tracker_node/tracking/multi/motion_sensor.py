"""Measurements from the foreground: whatever moves."""

import numpy as np

from tracker_node.appearance.box_likelihood import Observation
from tracker_node.filters.particle_bank import Estimates
from tracker_node.foreground.cues import FLOW_X, MOVING
from tracker_node.foreground.detector import ForegroundDetector
from tracker_node.kernels import Array
from tracker_node.tracking.multi import existence, flow_odds, track_updates, uncertainty
from tracker_node.tracking.multi.association import associate
from tracker_node.tracking.multi.candidates import find_candidates
from tracker_node.tracking.multi.life import TrackLife
from tracker_node.tracking.multi.mixups import correct_mixups
from tracker_node.tracking.multi.sensor import Restarts, Sensor

_PRESENCE = np.array([0.3, 1.0], np.float32)  # of a track without an id, and with one
_ADRIFT_AGILITY = 1.3  # errors of registration shake all that is on the canvas
_CLEAR_FLOW = 0.7  # the cue `moving`, from which a new track takes its flow's velocity


class MotionSensor(Sensor):
    def __init__(self, detector: ForegroundDetector, life: TrackLife) -> None:
        self._detector, self._life = detector, life

    def measure(self, now: float) -> Array:
        limit = 2 * self._life.settings.max_objects
        self._candidates = find_candidates(self._detector, self._life.sizes.line, limit)
        self._free = np.ones(len(self._candidates.boxes), bool)
        return self._candidates.boxes

    def motion_noise(self, live: Array, now: float, dt: float) -> Array:
        self._loose = uncertainty.loose_boxes(live, now)
        factor = _ADRIFT_AGILITY if self._detector.flow.is_adrift else 1.0
        return uncertainty.motion_noise(live, self._loose, factor * self._life.settings.agility, dt)

    def associate(self, live: Array, predicted: Estimates, now: float, dt: float) -> Restarts:
        self._pairs, self._free = associate(live, predicted, self._candidates, now)
        self._loose |= self._pairs["parted"]
        self._flow = self._detector.flow.velocities(predicted.means)
        rows, states = uncertainty.swerves(live, *predicted[:2], self._pairs, self._flow, dt)
        return Restarts(rows, states, uncertainty.birth_spreads(states))

    def observation(self, live: Array, predicted: Estimates) -> Observation:
        return Observation(
            self._detector.colour_bins,
            live["histogram"].copy(),
            _PRESENCE.take(live["id"], mode="clip"),
            *uncertainty.outlines(live, predicted.means, self._loose, self._pairs, self._flow),
        )

    def weigh(self, live: Array, support: Array, now: float, dt: float) -> None:
        life, found, pairs = self._life, self._candidates, self._pairs
        track_updates.take_support(live, support, pairs, now)
        track_updates.take_candidates(
            live, pairs, found.cues, found.histograms, self._loose, self._detector.is_blind, now, dt
        )
        correct_mixups(live, life.lost, pairs, found.histograms, now, dt)
        life.sizes.learn(live, pairs, now)
        existence.weigh_motion(
            live,
            flow_odds.of_tracks(live, flow_odds.FLOW_WEIGHTS, life.frame_size),
            existence.WEIGHTS,
            life.sizes.line,
            life.frame_size,
            life.settings.coast_time,
            now,
            dt,
        )

    def give_birth(self, now: float) -> Array:
        life, found = self._life, self._candidates
        if self._detector.is_blind:  # its candidates are only the tracks' own colours
            return life.live[:0]
        boxes, cues, size = found.boxes, found.cues, life.frame_size
        if not np.count_nonzero(self._free):
            return life.live[:0]
        by_flow = flow_odds.of_candidates(boxes, cues, flow_odds.FLOW_WEIGHTS, size)
        hopeful = existence.are_hopeful(boxes, cues, by_flow, existence.WEIGHTS, size)
        born, sources = life.start(boxes, found.histograms, self._free & hopeful, now)
        if len(born):
            born["cues"], life.labels[born["slot"]] = cues[sources], ""
            clear = cues[sources, MOVING, None] > _CLEAR_FLOW
            born["state"][:, 4:] = cues[sources, FLOW_X:] * clear
        return born
