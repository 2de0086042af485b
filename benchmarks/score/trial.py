"""Our trackers over one sequence. The seeds run side by side, so that it is decoded once."""

import itertools
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from benchmarks.score import figures
from benchmarks.score.calibration import band_sums
from benchmarks.score.footage import ALTERATIONS, Footage, open_footage
from benchmarks.score.losses import LOSSES, losses_in
from benchmarks.score.sets import Job
from benchmarks.score.sheet import WorstFrames, draw_tile
from tracker_node.evaluation.following import follow_truth
from tracker_node.evaluation.metrics import FramePair, pair_frames
from tracker_node.evaluation.runs import Step, steps
from tracker_node.filters.boxes import from_corner
from tracker_node.kernels import Array
from tracker_node.tracking import MultiTracker, TargetTracker, TrackState
from tracker_node.tracking.inspection import Inspection


@dataclass(frozen=True)
class Plan:
    seeds: int
    alteration: str
    settings: dict[str, Any]  # `method` is among them


@dataclass(frozen=True)
class Outcome:
    figures: figures.Figures  # the mean over the seeds, and the first seed's losses
    worst: Array  # a row of the first seed's worst frames


def run_trial(job: Job, plan: Plan) -> Outcome:
    footage = ALTERATIONS[plan.alteration](open_footage(job))
    kind = TargetTracker if job.task == "follow" else MultiTracker
    trackers = [kind.from_method(**plan.settings, seed=seed) for seed in range(plan.seeds)]
    runs = [
        follow_truth(each, frames, footage.truth)
        if isinstance(each, TargetTracker)
        else steps(each, frames, footage.detections or None)
        for each, frames in zip(trackers, itertools.tee(footage.frames(), plan.seeds), strict=True)
    ]
    review, rows = _Review(job, footage), [list[Array]() for _ in trackers]
    for latest in zip(*runs, strict=True):
        for step, own in zip(latest, rows, strict=True):
            own.append(_table(step))
        if not job.is_sealed:
            inspection = trackers[0].inspect() if isinstance(trackers[0], MultiTracker) else None
            review.look_at(latest[0], inspection)
    each = [_figures(job, footage, np.concatenate(own)) for own in rows]
    means = {name: float(np.mean([run[name] for run in each])) for name in each[0]}
    return Outcome(means | review.loss_shares(), review.worst.row)


def trial_figures(job: Job, plan: Plan) -> figures.Figures:
    return run_trial(job, plan).figures


def _table(step: Step) -> Array:
    """A box table, and then whether the object is seen, and the confidence."""
    rows = [
        (step.frame.number, t.id, *t.box, t.state is TrackState.TRACKED, t.confidence)
        for t in step.tracks
    ]
    return np.array(rows, float).reshape(-1, 8)


def _figures(job: Job, footage: Footage, table: Array) -> figures.Figures:
    if job.task == "follow":
        return figures.following(footage, table[:, :6], table[:, 6] > 0)
    sums = band_sums(footage, table[:, :6], table[:, 7], job.least_iou)
    return figures.finding(footage, table[:, :6], job.least_iou) | sums


class _Review:
    """Counts where objects are lost, and keeps the worst frames."""

    def __init__(self, job: Job, footage: Footage) -> None:
        self._job, self._truth, self._scored = job, footage.truth, set(footage.scored.tolist())
        self._losses, self._objects = Counter[str](), 0
        self.worst = WorstFrames(footage.scored)

    def look_at(self, step: Step, inspection: Inspection | None) -> None:
        frame = step.frame
        if frame.number not in self._scored:
            return
        only_this = replace(self._truth, first_frame=frame.number, labelled=None)
        (pair,) = pair_frames(only_this, _table(step)[:, :6], frame.number)
        evidence = inspection.foreground() if inspection else None
        measured = from_corner(inspection.measurements()) if inspection else np.empty((0, 4))
        lost = []
        if evidence is not None:
            lost = losses_in(pair, evidence, measured, frame.image.shape, self._job.least_iou)
            self._losses.update(lost)
            self._objects += len(pair.truth)
        if self.worst.is_worst(frame.number, errors := self._errors(pair)):
            caption = f"{self._job.name} {frame.number} {', '.join(sorted(set(lost)))}"
            boxes = measured, from_corner(pair.truth[:, 2:6]), from_corner(pair.result[:, 2:6])
            self.worst.keep(frame.number, errors, draw_tile(frame.image, caption, boxes, evidence))

    def loss_shares(self) -> figures.Figures:
        """In % of all objects."""
        return {name: 100 * self._losses[name] / self._objects for name in LOSSES if self._objects}

    def _errors(self, pair: FramePair) -> float:
        """Among frames with as many wrong boxes, the one that fits least is the worst."""
        found = len(pair.matches(self._job.least_iou)[0])
        others = 0 if self._truth.single else len(pair.result) - found
        return len(pair.truth) - found + others + float((1 - pair.ious.max(1, initial=0)).sum()) / 2
