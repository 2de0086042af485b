"""`tracker-node eval`."""

import json
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from tracker_node.cli.console import print_table, with_progress
from tracker_node.cli.track import ConfigOption, RateOption
from tracker_node.configuration.files import read_settings
from tracker_node.evaluation.comparison import Contest, Entry, as_json, table_rows
from tracker_node.evaluation.metrics import require_trackeval, score
from tracker_node.evaluation.report.multi import multi_report
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.sources import open_source, source_truth
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.kernels import Array
from tracker_node.media.clip import Clip, InputError
from tracker_node.media.mot import read_rows
from tracker_node.media.outputs import check_outputs, write_text
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.methods import METHODS


def evaluate(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SEQUENCE]...",
            help="Sequence folders, scene:NAME, or one video or image folder with --truth.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None, typer.Option(help="A method to run, or `all`. May be repeated.")
    ] = None,
    result: Annotated[
        list[Path] | None, typer.Option(help="A result file to score. May be repeated.")
    ] = None,
    truth: Annotated[
        Path | None, typer.Option(help="A MOTChallenge or CAVIAR XML file, for one sequence.")
    ] = None,
    json_file: Annotated[Path | None, typer.Option("--json", help="A JSON file to write.")] = None,
    report: Annotated[Path | None, typer.Option(help="An HTML page to write.")] = None,
    config: ConfigOption = None,
    fps: RateOption = None,
    **flags: Any,
) -> None:
    """Score result files, or run methods and score them."""
    sources, results = sources or [], list(dict.fromkeys(result or []))
    if len(sources) > 1 and (truth or results):
        raise InputError("--truth and --result belong to one sequence, but several were given")
    if not sources and (method or not truth or not results):
        raise InputError("give a sequence, or both --truth and --result")
    values = (read_settings(config) if config else {}) | flags
    names = METHODS if "all" in (method or []) else dict.fromkeys(method or [])
    choices: list[dict[str, Any]] = [{"method": name} for name in names]
    runs = [MultiTrackerSettings(**values | choice) for choice in choices]
    if not runs and not results:
        runs = [MultiTrackerSettings(**values)]

    # Everything is opened first, so that a mistake shows before the long part.
    contests = [_open(source, truth, fps) for source in sources]
    if truth and not sources:
        contests = [Contest(truth.stem, read_truth(truth), None, [])]
    inputs = [
        file
        for each in contests
        for file in (*(each.clip.files if each.clip else ()), each.truth.file)
    ]
    check_outputs([json_file, report], [*inputs, *results, config])
    require_trackeval()

    for contest in contests:
        length = contest.clip.length if contest.clip else None
        for path in results:
            boxes = _read_result(path, contest.truth, length)
            contest.entries.append(Entry(str(path), boxes, score(contest.truth, boxes, length)))
        if contest.clip:
            contest.entries.extend(_run(each, contest.clip, contest.truth) for each in runs)
    print_table(table_rows(contests))
    if json_file:
        write_text(json_file, json.dumps(as_json(contests), indent=1) + "\n")
    if report:
        write_text(report, multi_report(contests))


def _open(source: str, truth: Path | None, rate: float | None) -> Contest:
    clip = open_source(source, rate)
    known = read_truth(truth) if truth else source_truth(source)
    if clip.length and known.first_frame > clip.length:
        raise InputError(f"{source} ends before its first scored frame, {known.first_frame}")
    return Contest(clip.name, known, clip, [])


def _read_result(path: Path, truth: Truth, length: int | None) -> Array:
    boxes = read_rows(path)[:, :6]
    if truth.has_identities and (boxes[:, 1] < 0).any():
        raise InputError(f"{path} has negative ids: it holds detections, not tracks")
    if length and boxes[:, 0].max(initial=0) > length:
        raise InputError(f"{path} runs to frame {boxes[:, 0].max():.0f}; the sequence has {length}")
    return boxes


def _run(settings: MultiTrackerSettings, clip: Clip, truth: Truth) -> Entry:
    done = run(settings, with_progress(clip, f"{clip.name} {settings.method}"))
    scores = score(truth, done.boxes, len(done.seconds))
    milliseconds = 1000 * float(np.mean(done.seconds))
    return Entry(settings.method, done.boxes, scores, milliseconds, settings.model_dump())
