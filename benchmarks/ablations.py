"""`auto` with one part left out, to show what that part adds."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any
from unittest import mock

from benchmarks.common import save
from benchmarks.score import figures
from benchmarks.score.footage import open_footage
from benchmarks.score.sets import SETS, Job, jobs_of
from benchmarks.score.workers import on_every_core
from tracker_node.evaluation.runs import run
from tracker_node.foreground import evidence, subband_choice
from tracker_node.motion import travel
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.multi import existence
from tracker_node.tracking.multi.methods import METHODS

ABLATED = "still", "crowd", "sky"
Variant = Callable[[], AbstractContextManager[Any]]


def _with_parts(**parts: Any) -> AbstractContextManager[Any]:
    auto = METHODS["auto"]
    return mock.patch.dict(METHODS, auto=replace(auto, detector=replace(auto.detector, **parts)))


def _without_weight(name: str) -> AbstractContextManager[Any]:
    return mock.patch.object(existence, "WEIGHTS", existence.WEIGHTS._replace(**{name: 0.0}))


def _no_details(*arguments: Any) -> Any:
    return subband_choice.strongest_details(*arguments)[:1]


WITHOUT: dict[str, Variant] = {
    "Nothing": nullcontext,
    "Level 4": partial(_with_parts, coarse_levels=2),
    "Levels 3 and 4": partial(_with_parts, coarse_levels=1),
    "Levels 2 to 4": partial(_with_parts, coarse_levels=0),
    "The details of level 1": partial(_with_parts, choice=_no_details),
    "Colour in the mask": partial(mock.patch.object, evidence, "_CHROMA_FLOOR", 1e6),
    "Hard shadows by shape": partial(mock.patch.object, evidence, "_SHADOW_HEIGHT", 0.0),
    "The tone curve": partial(_with_parts, follows_tone=False),
    "Telling shaking from travel": partial(mock.patch.object, travel, "_LEAST_SPEED", -math.inf),
    **{f"Cue: {name}": partial(_without_weight, name) for name in existence.Weights._fields},
}


def ablate(job: Job) -> dict[str, figures.Figures]:
    footage = open_footage(job)
    frames, results = list(footage.frames()), {}
    for name, variant in WITHOUT.items():
        with variant():
            boxes = run(MultiTrackerSettings(), frames).boxes
        results[name] = figures.finding(footage, boxes, job.least_iou)
    return results


def ablations() -> dict[str, Any]:
    jobs = (job for name in ABLATED for job in jobs_of(SETS[name]))
    done = {job.key: results for job, results in on_every_core(ablate, jobs)}
    return {name: {key: done[key][name] for key in done} for name in WITHOUT}


if __name__ == "__main__":
    save(ablations())
