"""A detector's answers as measurements of the present frame, and flow between them."""

from typing import NamedTuple

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.foreground.evidence import CUES, NOTHING, PEAK, FrontEnd, Measurements
from tracker_node.kernels import Array, Backend
from tracker_node.motion.box_flow import LONGEST_DELAY, BoxFlow
from tracker_node.tracking.multi.detections import Detections

SILENCE = 3.0  # seconds without a word from the detector after which motion takes over again
_EDGE_ERROR = 0.1  # box sides
_HIDING = 0.4  # the share of a box behind others from which its flow is theirs
_AGREEING = 0.45  # the IoU of a region with a detected track
_FLOW_SIDE = 11.0  # cells from which a box's flow is its object's, and not the ground's
_REPEAT = 0.6  # the share of a box within a better one at which it is the same object
_INNER = 0.2  # the share of each side that a histogram leaves out


class Answer(NamedTuple):
    measured: Measurements = NOTHING
    labels: tuple[str, ...] = ()
    seconds: float = 0.0  # since the answer before; 0 in a frame without one


class Detector:
    def __init__(self, backend: Backend, front_end: FrontEnd, limit: int) -> None:
        self._backend, self._front_end, self._limit = backend, front_end, limit
        self._flow = BoxFlow(front_end.grid)
        self._everywhere = backend.upload(np.ones(front_end.grid, np.uint8))
        self._heard, self.is_at_work = -np.inf, False

    def listen(self, frame: Array, detections: Detections | None, now: float, dt: float) -> Answer:
        """Call it with every frame. The boxes of `detections` are in cells."""
        seconds = now - self._heard if self.is_at_work else dt
        if detections is not None:
            self._heard = now
        self.is_at_work = now - self._heard < SILENCE
        if self.is_at_work:
            self._flow.add(frame, now)
        if detections is None or detections.age > LONGEST_DELAY:
            return Answer()
        order = np.argsort(-detections.scores, kind="stable")[: self._limit]
        boxes, _ = self._flow.carry(detections.boxes[order], now - detections.age)
        x, y = (
            np.clip(box_math.centres(boxes), 0, np.subtract(self._front_end.grid[::-1], 1))
            .astype(int)
            .T
        )
        kept = (box_math.sides(boxes) >= 1).all(axis=1) & (self._front_end.region[y, x] > 0)
        order, boxes = order[kept], boxes[kept].astype(np.float32)
        novel = _novel_shares(boxes, np.array(detections.labels, str)[order])
        order, boxes, novel = order[novel > 0], boxes[novel > 0], novel[novel > 0]
        labels = tuple(detections.labels[each] for each in order)
        return Answer(self._measurements(boxes, novel * detections.scores[order]), labels, seconds)

    def flowed(self, tracks: Array, since: float) -> tuple[Array, Array]:
        """Where flow has taken each track's box, and the doubt, which is infinite for most."""
        boxes, doubts = tracks["box"].copy(), np.full(len(tracks), np.inf)
        rows = np.flatnonzero(tracks["detections"])
        if len(rows):
            own = boxes[rows]
            # Flow follows whatever is in front.
            in_front = (boxes[:, 3] > own[:, 3:]) & (tracks["id"] > 0)
            hidden = (box_math.intersections(own, boxes) * in_front).sum(axis=1)
            boxes[rows], doubts[rows] = self._flow.carry(own, since)
            doubts[rows[hidden > _HIDING * box_math.areas(own)]] = np.inf
        return boxes, doubts

    def reconcile(
        self, tracks: Array, by_motion: Array, by_detector: Array, camera_moves: bool
    ) -> Array:
        """How far motion counts for each track. It often shows only a part of a detected object,
        or a whole group, and then says nothing of its box. Under a moving camera the flow in a
        large box says more."""
        if not self.is_at_work:
            return np.ones(len(tracks), np.float32)
        is_detected = (tracks["detections"] > 0) | (by_detector["match"] >= 0)
        doubted = is_detected & (by_motion["fit"] < _AGREEING)
        by_motion["exclusive"] &= ~doubted
        if camera_moves:
            doubted |= is_detected & (box_math.sides(tracks["box"]).min(axis=1) > _FLOW_SIDE)
        by_motion["deviations"][doubted] = by_motion["velocity"][doubted, 2] = np.inf
        return (~doubted).astype(np.float32)

    def _measurements(self, boxes: Array, scores: Array) -> Measurements:
        cues, velocities = (np.zeros((len(boxes), n), np.float32) for n in (len(CUES), 3))
        cues[:, PEAK], velocities[:, 2], sides = scores, np.inf, box_math.sides(boxes)
        inner = box_math.grown(boxes, -sides * np.array([_INNER, _INNER / 4], np.float32))
        with self._backend.deferring():
            count = self._backend.likelihood.count_colours
            histograms = count(self._everywhere, self._front_end.colour_bins, inner)
        return Measurements(boxes, np.tile(_EDGE_ERROR * sides, 2), velocities, cues, histograms)


def _novel_shares(boxes: Array, labels: Array) -> Array:
    """Soft suppression: a box counts for less the more of it lies in an earlier, better one.
    One of another class must also fill that, since a person may well stand before a bus."""
    inside = box_math.intersections(boxes, boxes) / box_math.areas(boxes)[:, None]
    shares = np.where(labels[:, None] == labels, inside, box_math.ious(boxes, boxes))
    return 1 - (np.tril(shares, -1).max(axis=1, initial=0) / _REPEAT) ** 2
