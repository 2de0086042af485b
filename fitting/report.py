"""How weights do on the scoreboard's sequences of the data sets that they were not fitted on."""

import statistics
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.score import figures
from benchmarks.score.footage import open_footage
from benchmarks.score.sets import SETS, Job, jobs_of
from benchmarks.score.workers import on_every_core
from tracker_node.evaluation.metrics import pair_frames
from tracker_node.evaluation.runs import steps
from tracker_node.kernels import Array
from tracker_node.tracking import MultiTracker

_REAL_IOU = 0.3
_BANDS = 0.0, 0.4, 0.55, 0.7, 0.85, 0.95, 1.0


def report(weights: Path, data_sets: Sequence[str]) -> str:
    sets = {
        name: [job for job in jobs_of(each) if job.name.startswith(tuple(data_sets))]
        for name, each in SETS.items()
        if each.task == "find"
    }
    jobs = (job for each in sets.values() for job in each)
    results, lines = dict(on_every_core(partial(_run, weights=weights), jobs)), []
    for name, own in sets.items():
        if scores := {job.name: results[job][0][SETS[name].figure] for job in own}:
            each = ", ".join(f"{sequence} {score:.1f}" for sequence, score in scores.items())
            lines.append(f"{name}: {statistics.fmean(scores.values()):.1f} ({each})")
    return "\n".join([*lines, *calibration([judged for _, judged in results.values()])])


def calibration(runs: Sequence[Array]) -> list[str]:
    """From rows of a confidence and whether that box was real. Each sequence counts alike."""
    weights = np.concatenate([np.full(len(each), 1 / max(len(each), 1)) for each in runs])
    judged, lines = np.concatenate(runs), []
    bands = np.digitize(judged[:, 0], _BANDS[1:-1])
    for band in np.unique(bands):
        own = bands == band
        confidence, real = np.average(judged[own], 0, weights[own])
        lines.append(
            f"Of {own.sum()} boxes with a confidence near {confidence:.2f}, {real:.2f} are real"
        )
    return lines


def _run(job: Job, weights: Path) -> tuple[figures.Figures, Array]:
    footage = open_footage(job)
    tracker = MultiTracker.from_method("auto", weights=str(weights))
    rows = [
        (step.frame.number, track.id, *track.box, track.confidence)
        for step in steps(tracker, footage.frames())
        for track in step.tracks
    ]
    table, judged = np.reshape(rows, (-1, 7)), []
    confidences = {(frame, track): confidence for frame, track, *_, confidence in rows}
    # Where only one mover is labelled, the others are not known to be false.
    is_complete = job.folder.startswith("multi/")
    for pair in pair_frames(footage.truth, table[:, :6], footage.length) if is_complete else ():
        real = pair.matches(min(job.least_iou, _REAL_IOU))[1]
        judged += [(confidences[row[0], row[1]], i in real) for i, row in enumerate(pair.result)]
    return figures.finding(footage, table[:, :6], job.least_iou), np.reshape(judged, (-1, 2))
