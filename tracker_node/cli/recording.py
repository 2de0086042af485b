"""Writing a run's rows and annotated video, and its summary."""

import statistics
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from pathlib import Path

from tracker_node.cli.console import messages
from tracker_node.evaluation.runs import Step
from tracker_node.media.clip import Clip
from tracker_node.media.drawing import Overlay
from tracker_node.media.mot import result_row
from tracker_node.media.outputs import partial_path, replacing
from tracker_node.media.video import VideoWriter
from tracker_node.tracking import TrackState
from tracker_node.tracking.inspection import Inspection


def record(
    clip: Clip,
    steps: Iterable[Step],
    out: Path | None,
    video: Path | None,
    inspect: Callable[[], Inspection | None] = lambda: None,
) -> None:
    outputs = [path for path in (out, video) if path]
    overlay, seconds, ids, lost = Overlay(), [], set(), 0
    try:
        with ExitStack() as stack:
            rows = writer = None
            if out:
                rows = stack.enter_context(stack.enter_context(replacing(out)).open("w"))
            if video:
                writer = VideoWriter(stack.enter_context(replacing(video)), clip.rate)
                stack.enter_context(closing(writer))
            for step in steps:
                frame = step.frame
                seconds.append(step.seconds)
                ids |= {each.id for each in step.tracks}
                lost += any(each.state is TrackState.LOST for each in step.tracks)
                if rows:
                    rows.writelines(result_row(frame.number, each) for each in step.tracks)
                if writer:
                    writer.write(overlay.draw(frame.image, frame.stamp, step.tracks, inspect()))
    except BaseException:
        for partial in filter(Path.exists, map(partial_path, outputs)):
            messages.print(f"The output so far is in {partial}")
        raise
    print(
        f"{clip.name}: {len(ids)} track{'s' * (len(ids) != 1)} in {len(seconds)} frames"
        + (f" (lost in {lost})" if lost else "")
        + f", {1000 * statistics.median(seconds):.1f} ms a frame"
    )
    if outputs:
        print(f"Wrote {' and '.join(map(str, outputs))}")
