"""`tracker-node follow`."""

import re
from typing import Annotated, Any

import typer

from tracker_node.cli.console import with_progress
from tracker_node.cli.recording import record
from tracker_node.cli.track import ConfigOption, OutOption, RateOption, VideoOption
from tracker_node.configuration.files import read_follow_settings
from tracker_node.evaluation.following import follow_steps
from tracker_node.evaluation.sources import open_source, source_truth
from tracker_node.media.clip import InputError
from tracker_node.media.outputs import check_outputs
from tracker_node.tracking import TargetTracker, TargetTrackerSettings
from tracker_node.tracking.warm_up import warm_up


def follow(
    source: Annotated[
        str,
        typer.Argument(
            metavar="INPUT", help="A video, an image folder, an OTB folder, or scene:NAME."
        ),
    ],
    box: Annotated[
        str | None,
        typer.Option(
            metavar="X,Y,W,H", help="The target in the first frame. An OTB folder has its own."
        ),
    ] = None,
    out: OutOption = None,
    video: VideoOption = None,
    config: ConfigOption = None,
    fps: RateOption = None,
    **flags: Any,
) -> None:
    """Follow one chosen target through a recording."""
    settings = TargetTrackerSettings(**(read_follow_settings(config) if config else {}) | flags)
    clip = open_source(source, fps)
    first, target = (1, _parse_box(box)) if box else _labelled_start(source)
    check_outputs([out, video], [*clip.files, config])
    warm_up(settings)
    frames = (frame for frame in with_progress(clip, clip.name) if frame.number >= first)
    record(clip, follow_steps(TargetTracker(settings), frames, target), out, video)


def _parse_box(text: str) -> list[float]:
    try:
        x, y, width, height = map(float, re.split(r"[,\s]+", text.strip()))
    except ValueError:
        raise InputError(f"--box takes four numbers, x,y,width,height, not '{text}'") from None
    return [x, y, width, height]


def _labelled_start(source: str) -> tuple[int, list[float]]:
    try:
        truth = source_truth(source)
    except InputError as error:
        raise InputError(f"give the target with --box x,y,w,h ({error})") from None
    if not truth.single:
        raise InputError(f"{source} has many objects; give the target with --box x,y,w,h")
    return int(truth.boxes[0, 0]), truth.boxes[0, 2:6].tolist()
