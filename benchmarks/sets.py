"""Every set of the scoreboard, the sealed means, and the finding sets on altered footage."""

from functools import partial

from benchmarks.common import save
from benchmarks.score.figures import Figures
from benchmarks.score.sealed import SEALED_MEANS, sealed_means
from benchmarks.score.sets import SETS, jobs_of
from benchmarks.score.trial import Plan, trial_figures
from benchmarks.score.workers import on_every_core
from benchmarks.set_tables import ALTERED, ALTERED_SETS

SEEDS = 3
_AUTO = {"method": "auto"}


def scored(names: tuple[str, ...], alteration: str, seeds: int) -> dict[str, Figures]:
    work = partial(trial_figures, plan=Plan(seeds, alteration, _AUTO))
    jobs = (job for name in names for job in jobs_of(SETS[name]))
    return {job.key: figures for job, figures in on_every_core(work, jobs)}


if __name__ == "__main__":
    sealed, _ = sealed_means(SETS, partial(trial_figures, plan=Plan(SEEDS, "none", _AUTO)))
    save(
        {"none": scored(tuple(SETS), "none", SEEDS), SEALED_MEANS: sealed}
        | {name: scored(ALTERED_SETS, name, 1) for name in ALTERED}
    )
