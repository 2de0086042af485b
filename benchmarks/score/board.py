"""The scoreboard as text."""

import statistics
from collections.abc import Mapping

from benchmarks.score.figures import Figures
from benchmarks.score.losses import LOSSES
from benchmarks.score.sets import SETS, jobs_of

Results = Mapping[str, Figures]  # by job
_DETAILS = "recall", "phantoms", *LOSSES
_DECIMALS = {"auc": 3, "others": 2, "phantoms": 2} | dict.fromkeys(("recall", *LOSSES), 0)


def board(name: str, now: Results, beside: Mapping[str, Results]) -> str:
    """One set's table. `beside` has further columns, of which those with a figure are shown."""
    each, jobs = SETS[name], jobs_of(SETS[name])
    details = [d for d in _DETAILS if d != each.figure and (each.other_boxes_count or d in LOSSES)]
    columns = [("now", now, each.figure)]
    columns += [(title, results, each.figure) for title, results in beside.items()]
    columns += [(detail, now, detail) for detail in details]
    table = [[f"{name}: {each.title}", *(job.name for job in jobs), "mean"]]
    for title, results, figure in columns:
        values = [results.get(job.key, {}).get(figure) for job in jobs]
        if None not in values:
            decimals = _DECIMALS.get(figure, 1) if title in _DETAILS or figure != "recall" else 1
            table.append(
                [title, *(f"{v:.{decimals}f}" for v in [*values, statistics.fmean(values)])]
            )
    widths = [max(map(len, column)) for column in table]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for first, *cells in zip(*table, strict=True)
    )


def set_score(name: str, results: Results) -> float | None:
    values = [results.get(job.key, {}).get(SETS[name].figure) for job in jobs_of(SETS[name])]
    return None if None in values else statistics.fmean(values)
