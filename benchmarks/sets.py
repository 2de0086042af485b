"""Every set of the scoreboard, and `still` on altered footage."""

from functools import partial

from benchmarks.common import save
from benchmarks.score.figures import Figures
from benchmarks.score.sets import SETS, jobs_of
from benchmarks.score.trial import Plan, run_trial
from benchmarks.score.workers import on_every_core

SEEDS = 3
ALTERED = "mirror", "enlarge", "thin"


def scored(names: list[str], alteration: str) -> dict[str, Figures]:
    work = partial(run_trial, plan=Plan(SEEDS, alteration, {"method": "auto"}))
    jobs = (job for name in names for job in jobs_of(SETS[name]))
    return {job.key: outcome.figures for job, outcome in on_every_core(work, jobs)}


if __name__ == "__main__":
    save({"none": scored(list(SETS), "none")} | {name: scored(["still"], name) for name in ALTERED})
