"""Measurements from an outside detector, and optical flow between its answers."""

import numpy as np

from tracker_node.appearance.box_likelihood import Observation
from tracker_node.filters import boxes as box_math
from tracker_node.filters.particle_bank import Estimates
from tracker_node.foreground.detector import ForegroundDetector
from tracker_node.kernels import Array
from tracker_node.motion.box_flow import LONGEST_DELAY, BoxFlow
from tracker_node.tracking.multi import detector_association, existence, track_updates, uncertainty
from tracker_node.tracking.multi.detections import Detections
from tracker_node.tracking.multi.detector_association import Sightings
from tracker_node.tracking.multi.life import TrackLife
from tracker_node.tracking.multi.sensor import Restarts, Sensor
from tracker_node.tracking.multi.view import View

SILENCE = 3.0  # seconds without a word from the detector after which motion takes over again
_AGILITY = 3.0  # on top of the setting, since the camera's own motion may be left over
_FOREGROUND_AGE = 1.0  # seconds that the background needs before it is believed
_OWN_FOREGROUND = 0.3  # the share of a box that shows an undetected object to be there
_CARRIED_TIME = 3.0  # seconds that the foreground alone may keep it
_UNDETECTED_TIME = 0.6  # seconds for which it is reported without that
_COVERED = 0.4  # the share of a box behind others from which its flow is theirs
_CLOUD_REACH = 2.5  # deviations
_CATCH_UP_GAIN = 0.3
_INNER = 0.2  # the share of each side that a histogram leaves out


class DetectorSensor(Sensor):
    def __init__(self, detector: ForegroundDetector, life: TrackLife, view: View) -> None:
        self._detector, self._life, self._view = detector, life, view
        self._flow = BoxFlow(detector.grid)
        self._heard, self._interval = -np.inf, 0.0

    def listen(self, frame: Array, detections: Detections | None, now: float) -> bool:
        """Take in a frame, and say whether a detector is at work."""
        if detections is not None:
            gap = now - self._heard
            self._interval, self._heard = gap if gap < SILENCE else 0.0, now
        if active := now - self._heard < SILENCE:
            self._flow.add(frame, now)
            usable = detections is not None and detections.age <= LONGEST_DELAY
            self._answer = detections if usable else None
            self._before = box_math.from_states(self._view.into_frame(self._life.live["state"]))
        return bool(active)

    def measure(self, now: float) -> Array:
        self._found = self._sightings(self._answer, now) if self._answer else None
        if self._found is None:
            return self._before[:0]
        self._free = np.ones(len(self._found.boxes), bool)
        return self._found.boxes

    def motion_noise(self, live: Array, now: float, dt: float) -> Array:
        agility = _AGILITY * self._life.settings.agility
        noise = uncertainty.motion_noise(live, np.zeros(len(live), bool), agility, dt)
        noise[:, 2:4] *= 3
        return noise

    def associate(self, live: Array, predicted: Estimates, now: float, dt: float) -> Restarts:
        flowed, doubts = self._flow.carry(self._before, now - dt)
        flowed, foreseen = self._view.onto_canvas(flowed), box_math.from_states(predicted.means)
        # Flow follows whatever is in front, so it is not believed for an object that may be behind.
        hidden = track_updates.overlapped(live["box"]) > _COVERED
        doubts[hidden & self._detector.is_settled(_FOREGROUND_AGE)] = np.inf
        expected = np.where(np.isfinite(doubts)[:, None], flowed, foreseen)
        match, found = np.full(len(live), -1), self._found
        if found is not None:
            match = detector_association.match_sightings(live, expected, found, now)
            detector_association.take_sightings(
                live, self._life.labels, match, found, now, self._interval
            )
            self._free[match[match >= 0]] = False
        self._outlines = detector_association.detected_outlines(
            live, expected, doubts, match, found
        )
        return _catch_up(predicted, *self._outlines, dt)

    def observation(self, live: Array, predicted: Estimates) -> Observation:
        return Observation(
            self._detector.colour_bins,
            live["histogram"].copy(),
            live["visible"].astype(np.float32),
            *self._outlines,
            float(self._detector.is_settled(_FOREGROUND_AGE)),
        )

    def weigh(self, live: Array, support: Array, now: float, dt: float) -> None:
        undetected, view = now - live["matched"], self._view.inside
        carried = (support[:, 1] > _OWN_FOREGROUND) & (undetected < _CARRIED_TIME)
        carried &= self._detector.is_settled(_FOREGROUND_AGE)
        live["visible"] = (live["misses"] == 0) | carried | (undetected < _UNDETECTED_TIME)
        # A detector finds what stands still too, so that never becomes background.
        live["seen"][live["visible"]] = live["moved"] = now
        centres = live["state"][:, :2]
        gone = ~((centres > view[:2]) & (centres < view[2:])).all(axis=1) & (undetected > 0)
        live["absence"][gone] = np.inf
        existence.weigh_detections(live, self._life.settings.coast_time, dt)

    def give_birth(self, now: float) -> Array:
        life, found = self._life, self._found
        if found is None:
            return life.live[:0]
        free = self._free & ~detector_association.repeats(life.live, found)
        free &= found.scores >= life.settings.birth_score
        born, sources = life.start(found.boxes, found.histograms, free, now)
        born["score"], life.labels[born["slot"]] = found.scores[sources], found.labels[sources]
        existence.weigh_detections(born, life.settings.coast_time, 0.0)
        return born

    def _sightings(self, detections: Detections, now: float) -> Sightings:
        order = np.argsort(-detections.scores, kind="stable")[: 2 * self._life.settings.max_objects]
        boxes, _ = self._flow.carry(detections.boxes[order], now - detections.age)
        boxes = self._view.onto_canvas(boxes)
        kept = (box_math.sides(boxes) >= 1).all(axis=1) & self._detector.watches(
            box_math.centres(boxes)
        )
        order, boxes = order[kept], boxes[kept]
        inner = box_math.grown(boxes, -box_math.sides(boxes) * (_INNER, _INNER / 4)).astype(
            np.float32
        )
        histograms = self._detector.histograms(inner, only_foreground=False)
        labels = np.array(detections.labels, object)[order]
        return Sightings(boxes.astype(np.float32), detections.scores[order], labels, histograms)


def _catch_up(predicted: Estimates, outlines: Array, precisions: Array, dt: float) -> Restarts:
    offsets = box_math.centres(outlines[:, :4]) - predicted.means[:, :2]
    beyond = np.abs(offsets) > _CLOUD_REACH * predicted.deviations[:, :2]
    far = np.flatnonzero(beyond.any(axis=1) & (precisions[:, 0] > 0))
    states = predicted.means[far]
    states[:, :2] += offsets[far]
    states[:, 2:4] = outlines[far, 4:6]
    states[:, 4:] += _CATCH_UP_GAIN * offsets[far] / dt
    spreads = uncertainty.birth_spreads(states)
    spreads[:, 4:] /= 4
    return Restarts(far, states, spreads)
