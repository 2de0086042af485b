"""`tracker-node track`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tracker_node.cli.console import with_progress
from tracker_node.cli.recording import record
from tracker_node.configuration.files import read_settings
from tracker_node.evaluation.runs import steps
from tracker_node.evaluation.sources import open_source
from tracker_node.media.clip import Clip
from tracker_node.media.detection_files import Detections, read_detections
from tracker_node.media.outputs import check_outputs
from tracker_node.tracking import MultiTracker, MultiTrackerSettings
from tracker_node.tracking.warm_up import warm_up

SOURCE_HELP = "A video, an image folder, a MOTChallenge sequence folder, or scene:NAME."
OutOption = Annotated[Path | None, typer.Option(help="The result file, in MOTChallenge rows.")]
VideoOption = Annotated[Path | None, typer.Option(help="An annotated video to write.")]
ConfigOption = Annotated[
    Path | None, typer.Option(help="A settings file or ROS parameter file. Flags override it.")
]
RateOption = Annotated[
    float | None,
    typer.Option(help="Frames a second, in place of the input's own. A bare folder has 30."),
]


def track(
    source: Annotated[str, typer.Argument(metavar="INPUT", help=SOURCE_HELP)],
    out: OutOption = None,
    video: VideoOption = None,
    detections: Annotated[
        Path | None, typer.Option(help="An outside detector's boxes, as a MOTChallenge det.txt.")
    ] = None,
    config: ConfigOption = None,
    fps: RateOption = None,
    **flags: Any,
) -> None:
    """Track everything that moves in a recording."""
    settings = MultiTrackerSettings(**(read_settings(config) if config else {}) | flags)
    clip = open_source(source, fps)
    check_outputs([out, video], [*clip.files, config, detections])
    track_clip(clip, settings, out, video, read_detections(detections) if detections else None)


def track_clip(
    clip: Clip,
    settings: MultiTrackerSettings,
    out: Path | None,
    video: Path | None,
    detections: Detections | None = None,
) -> None:
    warm_up(settings)
    tracker = MultiTracker(settings)
    frames = with_progress(clip, clip.name)
    record(clip, steps(tracker, frames, detections), out, video, tracker.inspect)
