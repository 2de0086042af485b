"""`tracker-node track`."""

import statistics
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker_node.cli.console import messages, with_progress
from tracker_node.configuration.files import read_settings
from tracker_node.evaluation.runs import steps
from tracker_node.evaluation.sources import open_source
from tracker_node.media.clip import Clip
from tracker_node.media.drawing import Overlay
from tracker_node.media.mot import result_row
from tracker_node.media.outputs import check_outputs, partial_path, replacing
from tracker_node.media.video import VideoWriter
from tracker_node.tracking import MultiTracker, MultiTrackerSettings
from tracker_node.tracking.warm_up import warm_up

SOURCE_HELP = "A video, an image folder, a MOTChallenge sequence folder, or scene:NAME."
ConfigOption = Annotated[
    Path | None, typer.Option(help="A settings file or ROS parameter file. Flags override it.")
]
RateOption = Annotated[
    float | None,
    typer.Option(help="Frames a second, in place of the input's own. A bare folder has 30."),
]


def track(
    source: Annotated[str, typer.Argument(metavar="INPUT", help=SOURCE_HELP)],
    out: Annotated[Path, typer.Option(help="The result file, in MOTChallenge rows.")],
    video: Annotated[Path | None, typer.Option(help="An annotated video to write.")] = None,
    config: ConfigOption = None,
    fps: RateOption = None,
    **flags: Any,
) -> None:
    """Track everything that moves in a recording."""
    settings = MultiTrackerSettings(**(read_settings(config) if config else {}) | flags)
    clip = open_source(source, fps)
    check_outputs([out, video], [*clip.files, config])
    track_clip(clip, settings, out, video)


def track_clip(
    clip: Clip, settings: MultiTrackerSettings, out: Path | None, video: Path | None
) -> None:
    outputs = [path for path in (out, video) if path]
    try:
        seconds, ids = _write_tracks(clip, settings, out, video)
    except BaseException:
        for partial in filter(Path.exists, map(partial_path, outputs)):
            messages.print(f"The output so far is in {partial}")
        raise
    print(
        f"{clip.name}: {len(ids)} tracks in {len(seconds)} frames, "
        f"{1000 * statistics.median(seconds):.1f} ms a frame with {settings.method}"
    )
    print(f"Wrote {' and '.join(map(str, outputs))}")


def _write_tracks(
    clip: Clip, settings: MultiTrackerSettings, out: Path | None, video: Path | None
) -> tuple[list[float], set[int]]:
    tracker, overlay = MultiTracker(settings), Overlay()
    seconds: list[float] = []
    ids: set[int] = set()
    with ExitStack() as stack:
        rows = writer = None
        if out:
            rows = stack.enter_context(stack.enter_context(replacing(out)).open("w"))
        if video:
            writer = VideoWriter(stack.enter_context(replacing(video)), clip.rate)
            stack.enter_context(closing(writer))
        with messages.status("Loading kernels (the first run compiles them)"):
            warm_up(settings)
        for step in steps(tracker, with_progress(clip, clip.name)):
            frame = step.frame
            seconds.append(step.seconds)
            ids.update(each.id for each in step.tracks)
            if rows:
                rows.writelines(result_row(frame.number, each) for each in step.tracks)
            if writer:
                writer.write(overlay.draw(frame.image, frame.stamp, step.tracks, tracker.inspect()))
    return seconds, ids
