"""`auto` with one wavelet level or one group of planes left out, to show what that adds."""

import itertools
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import save
from benchmarks.score import figures
from benchmarks.score.footage import open_footage
from benchmarks.score.sets import SETS, Job, jobs_of
from benchmarks.score.workers import on_every_core
from fitting.groups import GROUPS, without
from tracker_node.evaluation.runs import run
from tracker_node.foreground.weights import load_weights
from tracker_node.tracking import MultiTrackerSettings

_SETS = "crowd", "still", "sky", "ground", "air"
_WARM_UP, _SCORED = 60, 100  # frames


def ablate(job: Job, weights: dict[str, str]) -> dict[str, figures.Figures]:
    footage = open_footage(job)
    # From where something moves, or an empty stretch would score nothing.
    first = max(int(footage.truth.boxes[:, 0].min()), footage.truth.first_frame)
    last = min(first + _SCORED - 1, footage.length)
    footage = replace(footage, truth=footage.truth.within(first, last), length=last)
    frames = list(itertools.islice(footage.frames(), max(first - _WARM_UP, 0), last))
    return {
        name: figures.finding(
            footage, run(MultiTrackerSettings(weights=path), frames).boxes, job.least_iou
        )
        for name, path in weights.items()
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        weights = {"nothing": ""} | {name: f"{folder}/{i}.npz" for i, name in enumerate(GROUPS)}
        for name in GROUPS:
            np.savez(Path(weights[name]), **without(load_weights(), name))
        jobs = (job for name in _SETS for job in jobs_of(SETS[name]))
        done = dict(on_every_core(partial(ablate, weights=weights), jobs))
    save({name: {job.key: each[name] for job, each in done.items()} for name in weights})


if __name__ == "__main__":
    main()
