"""How weights do on the scoreboard's sequences of the data sets that they were not fitted on."""

import statistics
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.score.calibration import calibration
from benchmarks.score.sets import SETS, jobs_of
from benchmarks.score.trial import Plan, trial_figures
from benchmarks.score.workers import on_every_core


def report(weights: Path, data_sets: Sequence[str]) -> str:
    sets = {
        name: [job for job in jobs_of(each) if job.name.startswith(tuple(data_sets))]
        for name, each in SETS.items()
        if each.task == "find"
    }
    plan = Plan(1, "none", {"method": "auto", "weights": str(weights)})
    jobs = (job for each in sets.values() for job in each)
    results, lines = dict(on_every_core(partial(trial_figures, plan=plan), jobs)), []
    for name, own in sets.items():
        if scores := {job.name: results[job][SETS[name].figure] for job in own}:
            each = ", ".join(f"{sequence} {score:.1f}" for sequence, score in scores.items())
            lines.append(f"{name}: {statistics.fmean(scores.values()):.1f} ({each})")
    return "\n".join([*lines, *calibration([*results.values()])])
