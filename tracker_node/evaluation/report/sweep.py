"""The report on a sweep."""

from collections import Counter

import numpy as np

from tracker_node.evaluation.report import page
from tracker_node.evaluation.sweep.summary import Summary

_PLOTTED = 20
_LISTED = 200
_COLUMNS = 3


def sweep_report(summary: Summary) -> str:
    grid = summary.grid
    key = (
        f"{grid.measure} is the mean over {len(summary.sequences)} sequences and {len(grid.seeds)} "
        "seeds, and sd its standard deviation over the seeds. Choices within it are alike. "
        "The best is chosen on these same sequences, so expect less of it on others."
    )
    parts = [page.text("p", key), _ranking(summary)]
    if axes := [name for name, values in grid.axes.items() if len(values) > 1]:
        parts.append(_effects(summary, axes))
    parts.append(page.table([list(map(str, row)) for row in summary.rows()[: _LISTED + 1]]))
    if causes := Counter((each["sequence"], each["error"]) for each in summary.failures):
        rows = [[*cause, str(count)] for cause, count in causes.most_common(_LISTED)]
        parts += (
            page.text("h2", "Failed trials"),
            page.table([["Sequence", "Cause", "Trials"], *rows]),
        )
    return page.document("Sweep report", parts)


def _ranking(summary: Summary) -> str:
    best = summary.standings[:_PLOTTED]
    figure = page.new_plot(11, 1.0 + 0.3 * len(best))
    axes, places = figure.subplots(), np.arange(len(best))
    axes.errorbar([s.mean for s in best], places, xerr=[s.spread for s in best], fmt="o", capsize=3)
    axes.set_yticks(places, [page.plain(each.label) for each in best])
    axes.set(xlabel=summary.grid.measure, ylim=(len(best) - 0.5, -0.5))
    axes.grid(axis="x", alpha=0.3)
    return page.plot(figure, "The best choices: mean and standard deviation over the seeds.")


def _effects(summary: Summary, names: list[str]) -> str:
    rows = -(-len(names) // _COLUMNS)
    figure = page.new_plot(11, 3.0 * rows)
    for place, name in enumerate(names, 1):
        axes, values = (
            figure.add_subplot(rows, min(len(names), _COLUMNS), place),
            summary.grid.axes[name],
        )
        for at, value in enumerate(values):
            if means := [s.mean for s in summary.standings if s.trial.choice[name] == value]:
                axes.plot([at] * len(means), means, ".", color="0.7")
                axes.errorbar(at, np.mean(means), np.std(means), fmt="o", color="C0", capsize=3)
        axes.set_xticks(range(len(values)), [page.plain(str(each)) for each in values], rotation=20)
        axes.set(title=name, ylabel=summary.grid.measure, xlim=(-0.5, len(values) - 0.5))
    return page.plot(figure, "Each setting's values: mean and deviation over all other settings.")
