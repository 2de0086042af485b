"""`tracker-node eval` on two results without truth."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from tracker_node.cli.console import print_table
from tracker_node.evaluation.comparison import FORMAT_VERSION
from tracker_node.evaluation.differences import Differences, compare
from tracker_node.evaluation.report.differences import differences_report
from tracker_node.media.clip import Clip, DamagedInputError, Frame
from tracker_node.media.inputs import bag_files
from tracker_node.media.outputs import Output, check_outputs, locked, write_text
from tracker_node.media.own_outputs import is_our_report, is_our_scores

_ROWS = 10


def compare_results(
    results: Sequence[Path],
    topic: str,
    clip: Clip | None,
    json_file: Path | None,
    report: Path | None,
    overwrite: bool,
) -> None:
    inputs = [*results, *(file for each in results for file in bag_files(each))]
    outputs = Output(json_file, is_our_scores), Output(report, is_our_report)
    check_outputs(outputs, [*inputs, *(clip.files if clip else ())], overwrite)
    damage: list[str] = []
    with locked([json_file, report]):
        found = compare(results, topic, damage)
        print("There is no truth, so the two are compared with each other.")
        print_table(found.summary())
        if found.stretches:
            print_table(found.largest(_ROWS))
        if json_file:
            write_text(json_file, json.dumps(_as_json(found), indent=1) + "\n")
        if report:
            write_text(report, differences_report(found, _readable(clip)))
    if damage:
        raise DamagedInputError("; ".join(damage))


def _readable(clip: Clip | None) -> Iterator[Frame]:
    with suppress(DamagedInputError):  # the pictures only illustrate
        yield from clip.frames() if clip else ()


def _as_json(found: Differences) -> dict[str, object]:
    results = zip(found.names, found.tracks, found.boxes, found.counts, strict=False)
    stretches = ((each.first, each.last, *each.counts.tolist()) for each in found.stretches)
    keys = "first_frame", "last_frame", "only_in_first", "only_in_second", "id_changes"
    return {
        "format_version": FORMAT_VERSION,
        "results": [
            dict(zip(("tracker", "tracks", "boxes", "only_here"), each, strict=True))
            for each in results
        ],
        "differences": [dict(zip(keys, each, strict=True)) for each in stretches],
    }
