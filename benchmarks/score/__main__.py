"""`make score`."""

import argparse
import json
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import yaml
from rich.console import Console
from rich.progress import track

from benchmarks.score import PEER_SCORES
from benchmarks.score.board import Results, board, set_score
from benchmarks.score.footage import ALTERATIONS
from benchmarks.score.sealed import sealed_means
from benchmarks.score.sets import SETS, jobs_of
from benchmarks.score.sheet import LEGEND
from benchmarks.score.trial import Plan, run_trial, trial_figures
from benchmarks.score.workers import on_every_core
from tracker_node.tracking import MultiTrackerSettings, SettingsError, TargetTrackerSettings
from tracker_node.tracking.runtime.warm_up import warm_up


def main() -> None:
    parser = argparse.ArgumentParser(prog="make score", description="Score the real sequences.")
    parser.add_argument("folder", type=Path, help="where runs and sheets are kept")
    parser.add_argument("--sets", nargs="*", choices=SETS, default=[])
    parser.add_argument("--alter", nargs="*", choices=ALTERATIONS, default=[])
    parser.add_argument("--seeds", type=int, choices=range(1, 21), default=3, metavar="1-20")
    parser.add_argument("--settings", nargs="*", default=[], metavar="NAME=VALUE")
    parser.add_argument("--sealed", action="store_true", help="only the means of sealed footage")
    given = parser.parse_args()
    names, pairs = given.sets or list(SETS), (each.partition("=") for each in given.settings)
    settings = {"method": "auto"} | {name: yaml.safe_load(value) for name, _, value in pairs}
    try:
        for task in {SETS[name].task for name in names}:  # here, and not in every worker at once
            warm_up(
                (TargetTrackerSettings if task == "follow" else MultiTrackerSettings)(**settings)
            )
    except SettingsError as error:
        parser.error(str(error))
    if given.sealed:
        for alteration in given.alter or ["none"]:
            work = partial(trial_figures, plan=Plan(given.seeds, alteration, settings))
            means, calibration = sealed_means(names, work)
            for name, mean in means.items():
                print(f"sealed {name}, {SETS[name].title}: {mean:.3f}")
            for line in calibration:
                print(line)
        return
    given.folder.mkdir(parents=True, exist_ok=True)
    for alteration in given.alter or ["none"]:
        score(names, Plan(given.seeds, alteration, settings), given.folder)
    print(f"The worst frames are in {given.folder}: {LEGEND}.")


def score(names: list[str], plan: Plan, folder: Path) -> None:
    jobs = {job for name in names for job in jobs_of(SETS[name])}
    running = on_every_core(partial(run_trial, plan=plan), jobs)
    outcomes = dict(
        track(running, "Scoring", len(jobs), console=Console(stderr=True), transient=True)
    )
    now = {job.key: outcome.figures for job, outcome in outcomes.items()}
    stored = folder / f"{plan.alteration}.json"
    before, unaltered = _read(stored), _read(folder / "none.json")
    stored.write_text(json.dumps(before | now, indent=1))
    altered = plan.alteration != "none"
    beside = {"before": before} | ({"unaltered": unaltered} if altered else _read(PEER_SCORES))
    for name in names:
        print(board(name, now, beside))
        if altered and (whole := set_score(name, unaltered)):
            print(
                f"With {plan.alteration}: {set_score(name, now) / whole:.0%} of the unaltered score"
            )
        print()
        rows = [outcomes[job].worst for job in jobs_of(SETS[name])]
        sheet = folder / f"{name}{f'-{plan.alteration}' * altered}.png"
        sheet.write_bytes(cv2.imencode(".png", np.vstack(rows))[1])


def _read(path: Path) -> dict[str, Results]:
    return json.loads(path.read_text()) if path.exists() else {}


if __name__ == "__main__":
    main()
