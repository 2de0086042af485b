"""`auto` with one part left out, to show what that part adds."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.common import save
from benchmarks.score import figures
from benchmarks.score.footage import open_footage
from benchmarks.score.sets import SETS, Job, jobs_of
from benchmarks.score.workers import on_every_core
from tracker_node.evaluation.runs import run
from tracker_node.foreground import evidence, motion_reader, scene_tones, subband_choice, uprights
from tracker_node.foreground.motion_reader import MotionReader
from tracker_node.foreground.recognition import Recogniser
from tracker_node.motion import parallax, registration, scene_flow, slip, travel
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.multi import (
    candidates,
    existence,
    flow_odds,
    growth,
    merges,
    motion_sensor,
)
from tracker_node.tracking.multi.methods import METHODS

Variant = Callable[[], AbstractContextManager[Any]]


def _with_parts(**parts: Any) -> AbstractContextManager[Any]:
    auto = METHODS["auto"]
    return mock.patch.dict(METHODS, auto=replace(auto, detector=replace(auto.detector, **parts)))


def _without_weight(name: str) -> AbstractContextManager[Any]:
    return mock.patch.object(existence, "WEIGHTS", existence.WEIGHTS._replace(**{name: 0.0}))


def _without_flow_weight(name: str) -> AbstractContextManager[Any]:
    weights = flow_odds.FLOW_WEIGHTS._replace(**{name: 0.0})
    return mock.patch.object(flow_odds, "FLOW_WEIGHTS", weights)


def _no_details(*arguments: Any) -> Any:
    return subband_choice.strongest_details(*arguments)[:1]


def _no_velocities(_: Any, states: Any) -> Any:
    return np.zeros((len(states), 3), np.float32)


def _replaced(owner: Any, name: str, by: Callable[..., Any]) -> Variant:
    return partial(mock.patch.object, owner, name, by)


UNDER_A_STILL_CAMERA: dict[str, Variant] = {
    "Nothing": nullcontext,
    "Level 4": partial(_with_parts, coarse_levels=2),
    "Levels 3 and 4": partial(_with_parts, coarse_levels=1),
    "Levels 2 to 4": partial(_with_parts, coarse_levels=0),
    "The details of level 1": partial(_with_parts, choice=_no_details),
    "Colour in the mask": partial(mock.patch.object, evidence, "_CHROMA_FLOOR", 1e6),
    "Hard shadows by shape": partial(mock.patch.object, evidence, "_SHADOW_HEIGHT", 0.0),
    "The tone curve": partial(_with_parts, follows_tone=False),
    "Telling shaking from travel": partial(mock.patch.object, travel, "_LEAST_SPEED", -math.inf),
    "Keeping its size if its region swells": _replaced(merges, "mark_swollen", lambda *_: None),
    "Correcting mixed-up ids": _replaced(motion_sensor, "correct_mixups", lambda *_: None),
    **{f"Cue: {name}": partial(_without_weight, name) for name in existence.Weights._fields},
}
UNDER_A_MOVING_CAMERA: dict[str, Variant] = {
    "Nothing": nullcontext,
    "Flow": _replaced(MotionReader, "observe", lambda *_: None),
    "The scene's own flow": partial(mock.patch.object, scene_flow, "_ROUNDS", 0),
    "Trusting a background in register": partial(mock.patch.object, slip, "_SLIDING", -1.0),
    "Parallax": partial(mock.patch.multiple, parallax, _LOWEST=0.0, _TALLEST=0.0),
    "Flow as a velocity": _replaced(MotionReader, "velocities", _no_velocities),
    "Filling faint objects": _replaced(MotionReader, "faint_objects", lambda *_: None),
    "Shadows by what stands upright": partial(mock.patch.object, uprights, "_LARGE", 0.0),
    "Trimming trails": _replaced(candidates, "trim_trails", lambda *_: None),
    "Each box's own growth": _replaced(growth, "correct", lambda *_: None),
    "A floor that follows the contrast": partial(
        mock.patch.object, scene_tones, "_LEAST_CONTRAST", 1
    ),
    "Cue: distinct": partial(_without_weight, "distinct"),
    **{f"Cue: {name}": partial(_without_flow_weight, name) for name in ("unrest", "mast")},
    "Doubting a new background": partial(mock.patch.object, motion_reader, "_GHOST_TIME", 0.0),
    "Holding by colour": _replaced(Recogniser, "restore", lambda *_, **__: None),
    "The looser registration": _replaced(registration, "recover", lambda *_: None),
}


# By their names in the page's template.
SECTIONS = {
    "ablations": (("still", "crowd", "sky"), UNDER_A_STILL_CAMERA),
    "flight": (("air", "ground"), UNDER_A_MOVING_CAMERA),
}


def ablate(job: Job, section: str) -> dict[str, figures.Figures]:
    footage = open_footage(job)
    frames, results = list(footage.frames()), {}
    for name, variant in SECTIONS[section][1].items():
        with variant():
            boxes = run(MultiTrackerSettings(), frames).boxes
        results[name] = figures.finding(footage, boxes, job.least_iou)
    return results


def ablations(section: str) -> dict[str, Any]:
    sets, variants = SECTIONS[section]
    jobs = (job for name in sets for job in jobs_of(SETS[name]))
    work = partial(ablate, section=section)
    done = {job.key: results for job, results in on_every_core(work, jobs)}
    return {name: {key: done[key][name] for key in done} for name in variants}


if __name__ == "__main__":
    save({section: ablations(section) for section in SECTIONS})
