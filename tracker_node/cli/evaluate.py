"""`tracker-node eval`."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker_node.cli import options
from tracker_node.cli.compare import compare_results
from tracker_node.cli.console import messages, print_table, progress_bar
from tracker_node.configuration.files import read_follow_settings, read_settings
from tracker_node.evaluation.cases import Case, CaseSpec
from tracker_node.evaluation.comparison import Contest, Entry, as_json, table_rows
from tracker_node.evaluation.metrics import require_trackeval
from tracker_node.evaluation.report.following import following_report
from tracker_node.evaluation.report.multi import multi_report
from tracker_node.evaluation.sources import SCENE_PREFIX, open_source
from tracker_node.evaluation.truth_files import TEXT_FORMATS, TruthChoice, has_truth
from tracker_node.media.clip import Cut, DamagedInputError, InputError
from tracker_node.media.inputs import bag_files
from tracker_node.media.outputs import Output, check_outputs, locked, write_text
from tracker_node.media.own_outputs import is_our_report, is_our_scores
from tracker_node.pipeline.bag_topics import IGNORED, TopicChoice
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.multi.methods import METHODS
from tracker_node.tracking.runtime.sample_clips import AnySettings
from tracker_node.tracking.target.methods import TARGET_METHODS


def evaluate(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SEQUENCE]...",
            help="A data set's sequences, scene:NAME, or one recording or bag with its truth.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None, typer.Option(help="A method to run, or `all`. May be repeated.")
    ] = None,
    result: Annotated[
        list[Path] | None,
        typer.Option(help="A result file or a bag of tracks to score. May be repeated."),
    ] = None,
    truth: Annotated[
        Path | None, typer.Option(help="A file or a bag of truth, for one sequence.")
    ] = None,
    truth_format: Annotated[
        str, typer.Option(help=f"Where the guess is wrong: {', '.join(TEXT_FORMATS)}.")
    ] = "auto",
    classes: Annotated[
        list[str] | None,
        typer.Option(help="The truth's classes to score, as in car,van or 4,5, or `all`."),
    ] = None,
    json_file: Annotated[Path | None, typer.Option("--json", help="A JSON file to write.")] = None,
    report: Annotated[Path | None, typer.Option(help="An HTML page to write.")] = None,
    overwrite: options.Overwrite = False,
    config: options.Config = None,
    fps: options.Rate = None,
    start: options.Start = 0.0,
    end: options.End = math.inf,
    topic: options.Topic = "",
    detections_topic: options.DetectionsTopic = "",
    truth_topic: Annotated[str, options.topic_option("The truth: tracks or detections.")] = "",
    tracks_topic: Annotated[str, options.topic_option("The recorded tracks, if several.")] = "",
    **flags: Any,
) -> None:
    """Score result files and recorded tracks, or run methods and score them.

    Two results without truth are compared with each other.
    """
    sources, results = sources or [], list(dict.fromkeys(result or []))
    if len(sources) > 1 and (truth or results):
        raise InputError("--truth and --result belong to one sequence, but several were given")
    has_own = any(e.startswith(SCENE_PREFIX) or has_truth(Path(e).expanduser()) for e in sources)
    if len(results) == 2 and not (truth or truth_topic or method or has_own):
        if Cut(start, end) != Cut():
            raise InputError("without truth, two results are compared whole")
        images = TopicChoice(topic, detections=IGNORED)
        clip = open_source(sources[0], fps, Cut(), images) if sources else None
        compare_results(results, tracks_topic, clip, json_file, report, overwrite)
        return
    if not sources and (method or not truth or not results):
        raise InputError("give a sequence, or both --truth and --result, or two of --result")

    # Everything is opened first, so that a mistake shows before the long part.
    topics = TopicChoice(topic, detections=detections_topic, reserved=[tracks_topic])
    choice, cut = TruthChoice.of(truth_format, classes or []), Cut(start, end)
    cases = [
        Case(CaseSpec(each, truth, truth_topic, fps, cut, topics, choice))
        for each in sources or [""]
    ]
    single = cases[0].truth.single
    if any(each.truth.single != single for each in cases):
        raise InputError("score sequences with one target apart from those with many objects")
    if not single:
        require_trackeval()
    asks_to_run = bool(method or flags or config)
    found = not asks_to_run and all(each.has_recorded_tracks for each in cases)
    recorded = not results and bool(tracks_topic or found)
    chosen = _settings(single, method or [], config, flags)
    runs = chosen if method or not (results or recorded) else []
    finding = chosen[0] if isinstance(chosen[0], MultiTrackerSettings) else MultiTrackerSettings()
    inputs = [*(file for each in cases for file in each.files), *results, config]
    inputs += [file for each in (*results, truth) if each for file in bag_files(each)]
    outputs = Output(json_file, is_our_scores), Output(report, is_our_report)
    check_outputs(outputs, [*inputs, *finding.files], overwrite)

    with locked([json_file, report]):
        contests = []
        for case, source in zip(cases, sources or [""], strict=True):
            case.watch_only(finding.roi_mask)
            entries = [case.stored(path, tracks_topic) for path in results]
            if recorded:
                own = case.stored(Path(source).expanduser(), tracks_topic)
                entries = [replace(own, tracker="recorded")]
            entries += [_run(case, each) for each in runs]
            contests.append(Contest(case.name, case.truth, case.clip, entries, case.account))
            if case.account:
                messages.print(f"{case.name}: {case.account}")
        print_table(table_rows(contests))
        if json_file:
            write_text(json_file, json.dumps(as_json(contests), indent=1) + "\n")
        if report:
            write_text(report, (following_report if single else multi_report)(contests))
    if damage := {line for each in cases for line in each.damage}:
        raise DamagedInputError("; ".join(sorted(damage)))


def _settings(
    single: bool, methods: list[str], config: Path | None, flags: dict[str, Any]
) -> list[AnySettings]:
    model, read = (
        (TargetTrackerSettings, read_follow_settings)
        if single
        else (MultiTrackerSettings, read_settings)
    )
    values = (read(config) if config else {}) | flags
    names = (TARGET_METHODS if single else METHODS) if "all" in methods else dict.fromkeys(methods)
    choices: list[dict[str, Any]] = [{"method": name} for name in names] or [{}]
    return [model(**values | choice) for choice in choices]


def _run(case: Case, settings: AnySettings) -> Entry:
    with progress_bar(f"{case.name} {settings.method}") as play:
        return case.run(settings, play)
