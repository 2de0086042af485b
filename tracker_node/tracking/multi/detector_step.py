"""The loop's back half while a detector is at work. Lengths are in cells."""

import numpy as np

from tracker_node.appearance.box_likelihood import Observation
from tracker_node.filters import boxes as box_math
from tracker_node.filters.particle_bank import Estimates
from tracker_node.foreground.detector import ForegroundDetector
from tracker_node.kernels import Array
from tracker_node.motion.box_flow import LONGEST_DELAY, BoxFlow
from tracker_node.tracking.multi import detector_association, track_updates, uncertainty
from tracker_node.tracking.multi.detections import Detections
from tracker_node.tracking.multi.detector_association import Sightings
from tracker_node.tracking.multi.fusion import Fusion
from tracker_node.tracking.multi.life import TrackLife
from tracker_node.tracking.multi.view import View
from tracker_node.tracking.settings import MultiTrackerSettings

_SILENCE = 3.0  # seconds without a word from the detector after which motion takes over again
_AGILITY = 2.0  # on top of the setting, since the camera's own motion may be left over
_FOREGROUND_POWER = 1.0
_FOREGROUND_AGE = 1.0  # seconds that the background needs before it is believed
_SURE = 0.9  # the score that confirms an object at once
_OWN_FOREGROUND = 0.3  # the share of a box that shows an undetected object to be there
_CARRIED_TIME = 3.0  # seconds that the foreground alone may keep it
_UNDETECTED_TIME = 0.6
_SEARCH_TIME = 1.0
_COVERED = 0.4
_CLOUD_REACH = 2.5  # deviations
_CATCH_UP_GAIN = 0.3
_INNER = 0.2  # the share of each side that a histogram leaves out


class DetectorStep:
    def __init__(
        self, detector: ForegroundDetector, fusion: Fusion, life: TrackLife, view: View
    ) -> None:
        self._detector, self._fusion, self._life, self._view = detector, fusion, life, view
        self._flow = BoxFlow(detector.grid)
        self._heard, self._interval = -np.inf, 0.0

    def listen(self, frame: Array, detections: Detections | None, now: float) -> bool:
        """Take in a frame, and say whether a detector is at work."""
        if detections is not None:
            gap = now - self._heard
            self._interval, self._heard = gap if gap < _SILENCE else 0.0, now
        if active := now - self._heard < _SILENCE:
            self._flow.add(frame, now)
        return bool(active)

    def step(
        self,
        settings: MultiTrackerSettings,
        detections: Detections | None,
        before: Array,
        now: float,
        dt: float,
    ) -> Array:
        """`before` has the live objects' boxes in the previous frame. Returns those detected."""
        usable = detections is not None and detections.age <= LONGEST_DELAY
        found = self._sightings(detections, settings, now) if detections and usable else None
        life = self._life
        match = self._follow(settings, found, before, now, dt) if len(before) else np.empty(0, int)
        if found is not None:
            free = detector_association.unexplained(life.live, match, found)
            self._fusion.begin(
                life.adopt(found, free & (found.scores >= settings.birth_score), now)
            )
        live = life.live
        proven = (live["sightings"] > 1) | (live["confidence"] >= _SURE)
        if len(due := np.flatnonzero((live["id"] == 0) & proven)):
            life.name(due, (live["id"] > 0) & ~live["visible"], now)
        life.end(self._have_ended(life.live, now))
        return before[:0] if found is None else found.boxes

    def _sightings(
        self, detections: Detections, settings: MultiTrackerSettings, now: float
    ) -> Sightings:
        order = np.argsort(-detections.scores, kind="stable")[: 2 * settings.max_objects]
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

    def _follow(
        self,
        settings: MultiTrackerSettings,
        found: Sightings | None,
        before: Array,
        now: float,
        dt: float,
    ) -> Array:
        live, detector = self._life.live, self._detector
        slots, loose = live["slot"].copy(), np.zeros(len(live), bool)
        noise = uncertainty.motion_noise(live, loose, _AGILITY * settings.agility, dt)
        noise[:, 2:4] *= 3
        predicted = self._fusion.predict(slots, dt, noise)
        flowed, doubts = self._flow.carry(before, now - dt)
        flowed, foreseen = self._view.onto_canvas(flowed), box_math.from_states(predicted.means)
        # Flow follows whatever is in front, so it is not believed for an object that may be behind.
        hidden = track_updates.overlapped(live["box"]) > _COVERED
        doubts[hidden & detector.is_settled(_FOREGROUND_AGE)] = np.inf
        expected = np.where(np.isfinite(doubts)[:, None], flowed, foreseen)
        match = np.full(len(live), -1)
        if found is not None:
            match = detector_association.match_sightings(live, expected, found, now)
            detector_association.take_sightings(
                live, self._life.labels, match, found, now, self._interval
            )
        outlines, precisions = detector_association.detected_outlines(
            live, expected, doubts, match, found
        )
        predicted = self._catch_up(predicted, outlines, precisions, dt)
        power = _FOREGROUND_POWER * detector.is_settled(_FOREGROUND_AGE)
        presence = live["visible"].astype(np.float32)
        observation = Observation(
            detector.evidence.foreground,
            detector.colour_bins,
            live["histogram"].copy(),
            presence,
            outlines,
            precisions,
            power,
        )
        estimates, support = self._fusion.correct(
            slots, predicted, detector.evidence.layers, observation
        )
        track_updates.take_estimates(live, *estimates, self._view.inside, now)
        undetected = now - live["matched"]
        carried = (support[:, 1] > _OWN_FOREGROUND) & (undetected < _CARRIED_TIME) & (power > 0)
        live["visible"] = (live["misses"] == 0) | carried | (undetected < _UNDETECTED_TIME)
        live["seen"][live["visible"]] = now
        return match

    def _catch_up(
        self, predicted: Estimates, outlines: Array, precisions: Array, dt: float
    ) -> Estimates:
        """Start again the filters whose particles are too far from what was measured."""
        offsets = box_math.centres(outlines[:, :4]) - predicted.means[:, :2]
        beyond = np.abs(offsets) > _CLOUD_REACH * predicted.deviations[:, :2]
        far = beyond.any(axis=1) & (precisions[:, 0] > 0)
        if not far.any():
            return predicted
        states, slots = predicted.means[far], self._life.live["slot"].copy()
        states[:, :2] += offsets[far]
        states[:, 2:4] = outlines[far, 4:]
        states[:, 4:] += _CATCH_UP_GAIN * offsets[far] / dt
        spreads = uncertainty.birth_spreads(states)
        spreads[:, 4:] /= 4
        self._fusion.start(slots[far], states, spreads)
        return self._fusion.estimate(slots)

    def _have_ended(self, live: Array, now: float) -> Array:
        centres, view = live["state"][:, :2], self._view.inside
        gone = ~((centres > view[:2]) & (centres < view[2:])).all(axis=1)
        over = (gone & (live["matched"] < now)) | (now - live["seen"] > _SEARCH_TIME)
        return np.where(live["id"] > 0, over, live["misses"] > 0)
