"""The sealed footage, of which nothing but each set's mean leaves this module."""

import statistics
from collections.abc import Callable, Iterable

from benchmarks.score.calibration import calibration
from benchmarks.score.figures import Figures
from benchmarks.score.sets import SETS, Job, sealed_jobs_of
from benchmarks.score.workers import on_every_core

SEALED_MEANS = "sealed"  # their key among a tracker's stored results


def sealed_means(
    names: Iterable[str], work: Callable[[Job], Figures]
) -> tuple[dict[str, float], list[str]]:
    """For those of the sets that have sealed footage, and the calibration over all of them."""
    jobs = {name: own for name in names if (own := sealed_jobs_of(SETS[name]))}
    done = dict(on_every_core(work, (job for own in jobs.values() for job in own)))
    means = {
        name: statistics.fmean(done[job][SETS[name].figure] for job in own)
        for name, own in jobs.items()
    }
    return means, calibration([*done.values()]) if len(done) > 1 else []
