"""`tracker-node sweep`."""

import logging
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from tracker_node.cli import options
from tracker_node.cli.console import messages, new_progress, print_table
from tracker_node.configuration.files import read_groups
from tracker_node.configuration.reference import parameter_file
from tracker_node.evaluation.report.sweep import sweep_report
from tracker_node.evaluation.sweep.cluster import connected, outcomes
from tracker_node.evaluation.sweep.grid import Grid, Trial
from tracker_node.evaluation.sweep.journal import Journal
from tracker_node.evaluation.sweep.summary import Summary
from tracker_node.media.clip import DamagedInputError, InputError
from tracker_node.media.notices import Notices
from tracker_node.media.outputs import Output, check_outputs, write_text
from tracker_node.media.own_outputs import is_our_journal
from tracker_node.media.results import csv_text
from tracker_node.tracking import SettingsError
from tracker_node.tracking.runtime.warm_up import warm_up

_FILES = "trials.jsonl", "summary.csv", "report.html", "best.yaml"
_SHOWN = 10


def sweep(
    grid_file: Annotated[Path, typer.Argument(metavar="GRID", help="A YAML file of what to try.")],
    out: Annotated[
        Path | None, typer.Option(help="The folder of results. By default GRID's name + -results.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="A dask scheduler's address, in place of a local cluster.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes in the local cluster; one a core if unset.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Run methods x settings x sequences x seeds, and write the best settings.

    Run it again to go on after a stop, or to repeat the trials that failed.
    """
    grid, out = Grid(grid_file), out or grid_file.with_name(f"{grid_file.stem}-results")
    trials, table, report, best = (out / name for name in _FILES)
    inputs = [grid_file, grid.config, *(each.truth for each in grid.sequences.values())]
    # A journal is only ever added to, and shows that the folder is a sweep's.
    if trials.exists() and not is_our_journal(trials):
        raise InputError(f"cannot write to {trials}: it is no sweep's journal. Name another --out")
    results = (Output(each, lambda _: trials.exists()) for each in (trials, table, report, best))
    check_outputs(results, inputs, overwrite)
    out.mkdir(parents=True, exist_ok=True)
    with closing(Journal(trials)) as journal:
        due = [t for t in grid.trials() if "scores" not in journal.outcomes.get(t.key, {})]
        messages.print(f"{len(grid)} trials, of which {len(grid) - len(due)} are done")
        if due:
            _run(due, len(grid), journal, scheduler, workers)
        summary = Summary(grid, journal.outcomes)
        if not summary.standings:
            cause = summary.failures[0]["error"]
            raise InputError(f"no choice has all its scores; one cause: {cause}")
        settings = summary.standings[0].trial.settings
        write_text(table, csv_text(summary.rows()))
        write_text(best, parameter_file(*read_groups(grid.config), settings))
        write_text(report, sweep_report(summary))
    for sequence, account in summary.accounts.items():
        messages.print(f"{sequence}: {account}")
    print_table([list(map(str, row)) for row in summary.rows()[: _SHOWN + 1]])
    print(f"Best: {summary.standings[0].label}. Wrote {table}, {report} and {best}")
    for cause, count in Counter(each["error"] for each in summary.failures).most_common(_SHOWN):
        messages.print(f"{count} of {len(grid)} trials failed: {cause}")
    if summary.damage:
        raise DamagedInputError("; ".join(sorted(summary.damage)))


def _run(
    due: list[Trial], total: int, journal: Journal, scheduler: str | None, workers: int | None
) -> None:
    if not scheduler:  # once here, and not in every worker at once
        for trial in {each.choice["method"]: each for each in due}.values():
            with suppress(SettingsError):
                warm_up(trial.settings)
    logging.getLogger("distributed").setLevel(logging.ERROR)
    notices = Notices()
    with connected(scheduler, workers) as client, new_progress() as progress:
        if not client.nthreads():
            messages.print("The scheduler has no workers yet; waiting for one")
        task = progress.add_task("Trials", total=total, completed=total - len(due))
        for outcome in outcomes(client, due):
            journal.add(outcome)
            progress.advance(task)
            if "error" in outcome:
                notices.warn(
                    "trial", f"A trial on {outcome['sequence']} failed: {outcome['error']}"
                )
