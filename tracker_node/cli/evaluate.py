"""`tracker-node eval`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker_node.cli.console import print_table, with_progress
from tracker_node.cli.track import ConfigOption, RateOption
from tracker_node.configuration.files import read_follow_settings, read_settings
from tracker_node.evaluation.comparison import Contest, Entry, as_json, table_rows
from tracker_node.evaluation.following import FollowScores, follow, score_following
from tracker_node.evaluation.metrics import Scores, require_trackeval, score
from tracker_node.evaluation.report.following import following_report
from tracker_node.evaluation.report.multi import multi_report
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.sources import open_source, source_truth
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.kernels import Array
from tracker_node.media.clip import Clip, InputError
from tracker_node.media.mot import read_rows
from tracker_node.media.outputs import check_outputs, write_text
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.methods import METHODS
from tracker_node.tracking.target_methods import TARGET_METHODS

Settings = MultiTrackerSettings | TargetTrackerSettings


def evaluate(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SEQUENCE]...",
            help="MOTChallenge or OTB folders, scene:NAME, or one recording with --truth.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None, typer.Option(help="A method to run, or `all`. May be repeated.")
    ] = None,
    result: Annotated[
        list[Path] | None, typer.Option(help="A result file to score. May be repeated.")
    ] = None,
    truth: Annotated[
        Path | None, typer.Option(help="A MOTChallenge, OTB or CAVIAR file, for one sequence.")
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
    single = contests[0].truth.single
    if any(each.truth.single != single for each in contests):
        raise InputError("score sequences with one target apart from those with many objects")
    if not single:
        require_trackeval()
    runs = _settings(single, method or [], config, flags) if method or not results else []

    for contest in contests:
        length = contest.clip.length if contest.clip else None
        for path in results:
            boxes = _read_result(path, contest.truth, length)
            contest.entries.append(Entry(str(path), boxes, _score(contest.truth, boxes, length)))
        if contest.clip:
            contest.entries.extend(_run(each, contest.clip, contest.truth) for each in runs)
    print_table(table_rows(contests))
    if json_file:
        write_text(json_file, json.dumps(as_json(contests), indent=1) + "\n")
    if report:
        write_text(report, (following_report if single else multi_report)(contests))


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


def _settings(
    single: bool, methods: list[str], config: Path | None, flags: dict[str, Any]
) -> list[Settings]:
    model, read = (
        (TargetTrackerSettings, read_follow_settings)
        if single
        else (MultiTrackerSettings, read_settings)
    )
    values = (read(config) if config else {}) | flags
    names = (TARGET_METHODS if single else METHODS) if "all" in methods else dict.fromkeys(methods)
    choices: list[dict[str, Any]] = [{"method": name} for name in names] or [{}]
    return [model(**values | choice) for choice in choices]


def _score(truth: Truth, boxes: Array, length: int | None) -> Scores | FollowScores:
    return score_following(truth, boxes) if truth.single else score(truth, boxes, length)


def _run(settings: Settings, clip: Clip, truth: Truth) -> Entry:
    frames = with_progress(clip, f"{clip.name} {settings.method}")
    if isinstance(settings, TargetTrackerSettings):
        done = follow(settings, frames, truth)
    else:
        done = run(settings, frames)
    scores, milliseconds = _score(truth, done.boxes, len(done.seconds)), 1000 * done.seconds.mean()
    return Entry(settings.method, done.boxes, scores, float(milliseconds), settings.model_dump())
