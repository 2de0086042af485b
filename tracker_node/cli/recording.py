"""Writing a run's results, and its summary."""

import functools
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from tracker_node.cli.console import messages, progress_bar
from tracker_node.cli.interrupts import stopping_between_frames
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.evaluation.runs import Step
from tracker_node.media.clip import Clip, DamagedInputError, Frame
from tracker_node.media.drawing import Overlay
from tracker_node.media.notices import Notices
from tracker_node.media.outputs import check_outputs, partial_path, replacing
from tracker_node.media.results import ResultWriter
from tracker_node.media.video_writer import VideoWriter
from tracker_node.pipeline.pictures import OVERLAY_TOPIC, debug_pictures
from tracker_node.pipeline.placing import Placing
from tracker_node.pipeline.replay import TopicRecorder, place_replayed
from tracker_node.tracking import TrackState
from tracker_node.tracking.inspection import Inspection


@dataclass(frozen=True)
class Destinations:
    results: Sequence[Path] = ()
    video: Path | None = None
    bag: Path | None = None
    debug_images: bool = True
    world: WorldOptions = field(default_factory=WorldOptions)
    bag_storage: str = "mcap"

    @property
    def paths(self) -> list[Path]:
        return [path for path in (*self.results, self.video, self.bag) if path]

    def check(self, inputs: Iterable[Path | None]) -> None:
        check_outputs([*self.results, self.video], inputs, [self.bag] if self.bag else [])
        if self.bag:
            from tracker_node.media.bags.writer import check_bag_output

            check_bag_output(self.bag, self.bag_storage)


class _Writers:
    def __init__(self, stack: ExitStack, to: Destinations, clip: Clip) -> None:
        # All are closed before any takes an earlier result's place, because closing can fail.
        places = {path: stack.enter_context(replacing(path)) for path in to.paths}
        self._to, self._overlay, self._placing = to, Overlay(), Placing(to.world, Notices().warn)
        stack.callback(self._placing.report_missing)
        self._results = [stack.enter_context(closing(ResultWriter(places[p]))) for p in to.results]
        self._video = self._bag = None
        if to.video:
            video = VideoWriter(places[to.video], clip.rate, clip.aspect)
            self._video = stack.enter_context(closing(video))
        if to.bag:
            recorder = TopicRecorder(places[to.bag], to.bag.stem, to.bag_storage, self._placing)
            self._bag = stack.enter_context(closing(recorder))

    def write(self, step: Step, inspection: Inspection | None) -> None:
        frame, tracks = step.frame, step.tracks
        placed = place_replayed(self._placing, frame, tracks) if self._bag or frame.recorded else {}
        pictures = debug_pictures(self._overlay, frame.image, frame.stamp, tracks, inspection)
        pictures[OVERLAY_TOPIC] = functools.cache(pictures[OVERLAY_TOPIC])
        for writer in self._results:
            writer.write(frame, tracks, placed if self._placing.camera else {})
        if self._video:
            self._video.write(pictures[OVERLAY_TOPIC](), frame.stamp)
        if self._bag:
            self._bag.write(frame, tracks, placed, pictures if self._to.debug_images else {})


def record(
    clip: Clip,
    steps: Callable[[Iterator[Frame]], Iterable[Step]],
    to: Destinations,
    inspect: Callable[[], Inspection | None] = lambda: None,
) -> None:
    for role, topic in clip.companions.items():
        messages.print(f"Taking {role} from {topic}")
    seconds, ids, lost = [], set(), 0
    try:
        with stopping_between_frames() as stop_if_asked, ExitStack() as stack:
            writers = _Writers(stack, to, clip)
            play = stack.enter_context(progress_bar(clip.name))
            for step in steps(play(clip)):
                seconds.append(step.seconds)
                ids |= {each.id for each in step.tracks}
                lost += any(each.state is TrackState.LOST for each in step.tracks)
                writers.write(step, inspect())
                stop_if_asked()
    except BaseException as error:
        for path in to.paths:
            if partial_path(path).exists() or isinstance(error, DamagedInputError):
                kept = partial_path(path) if partial_path(path).exists() else path
                messages.print(f"The output so far is in {kept}")
        raise
    counts = [
        f"{n} {noun}{'s' * (n != 1)}" for n, noun in ((len(ids), "track"), (len(seconds), "frame"))
    ]
    losses, milliseconds = f" (lost in {lost})" * bool(lost), 1000 * statistics.median(seconds)
    print(f"{clip.name}: {' in '.join(counts)}{losses}, {milliseconds:.1f} ms a frame")
    if to.paths:
        print(f"Wrote {', '.join(map(str, to.paths))}")
