"""Writing a run's results, and its summary."""

import functools
import statistics
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path

import cv2

from tracker_node.cli.console import messages, progress_bar
from tracker_node.cli.interrupts import stop_if_asked, stopping_between_frames
from tracker_node.cli.window import Window
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.evaluation.report.review import ReportWriter
from tracker_node.evaluation.runs import Step
from tracker_node.kernels import Array
from tracker_node.media.clip import Clip, DamagedInputError, Frame, InputError
from tracker_node.media.drawing import Overlay
from tracker_node.media.geojson import GeoJsonWriter
from tracker_node.media.notices import Notices, log
from tracker_node.media.output_files import own_descriptor
from tracker_node.media.outputs import (
    STANDARD_OUTPUT,
    Output,
    check_outputs,
    is_stream,
    locked,
    partial_path,
    replacing,
    set_aside,
)
from tracker_node.media.own_outputs import is_our_report, is_our_result, is_our_video
from tracker_node.media.read_ahead import read_ahead
from tracker_node.media.results import ResultWriter, check_result_name
from tracker_node.media.video_writer import VideoWriter
from tracker_node.pipeline.pictures import OVERLAY_TOPIC, debug_pictures
from tracker_node.pipeline.placing import Placing
from tracker_node.pipeline.replay import TopicRecorder, with_geometry
from tracker_node.tracking import TrackState
from tracker_node.tracking.inspection import Inspection

_TIMED_FRAMES = 100_000


@dataclass(frozen=True)
class Destinations:
    results: Sequence[Path] = ()
    video: Path | None = None
    bag: Path | None = None
    debug_images: bool = True
    world: WorldOptions = field(default_factory=WorldOptions)
    bag_storage: str = "mcap"
    report: Path | None = None

    @property
    def paths(self) -> list[Path]:
        files = (path for path in self.results if path != STANDARD_OUTPUT)
        return [path for path in (*files, self.video, self.report, self.bag) if path]

    @property
    def takes_standard_output(self) -> bool:
        return STANDARD_OUTPUT in self.results or 1 in map(own_descriptor, self.paths)

    def check(self, inputs: Sequence[Path | None], overwrite: bool) -> None:
        outputs = [Output(path, is_our_result) for path in self.results]
        outputs += Output(self.video, is_our_video), Output(self.report, is_our_report)
        if self.world.elevation_model:
            inputs = [*inputs, Path(self.world.elevation_model).expanduser()]
        for path in self.results:
            check_result_name(path)
        if self.bag:
            from tracker_node.media.bags.own_bags import check_bag_output, is_our_bag

            outputs.append(Output(self.bag, is_our_bag, may_be_folder=True))
            check_outputs(outputs, inputs, overwrite=True)  # first what no flag allows
            check_bag_output(self.bag, self.bag_storage)
        check_outputs(outputs, inputs, overwrite)


class _Writers:
    def __init__(self, stack: ExitStack, to: Destinations, clip: Clip) -> None:
        self._to, self._overlay, self._placing = to, Overlay(), Placing(to.world, Notices().warn)
        # All are closed before any takes an earlier result's place, because closing can fail.
        places = {STANDARD_OUTPUT: STANDARD_OUTPUT}
        for path in to.paths:
            # A live source cannot be played again, and its outputs are read while it runs.
            if clip.live and (earlier := set_aside(path)):
                messages.print(f"The earlier {path} is now {earlier}")
            places[path] = path if clip.live else stack.enter_context(replacing(path))
        stack.callback(self._placing.report_missing)
        self._results: list[ResultWriter | GeoJsonWriter | ReportWriter] = []
        for path in to.results:
            kind = GeoJsonWriter if path.suffix.lower() == ".geojson" else ResultWriter
            self._results.append(stack.enter_context(closing(kind(places[path]))))
        if to.report:
            report = ReportWriter(places[to.report], clip.name)
            self._results.append(stack.enter_context(closing(report)))
        self._video = self._bag = None
        if to.video:
            video = VideoWriter(places[to.video], clip.rate, clip.aspect, clip.live)
            self._video = stack.enter_context(closing(video))
        if to.bag:
            recorder = TopicRecorder(
                places[to.bag], to.bag.name, to.bag_storage, to.world.target_frame
            )
            self._bag = stack.enter_context(closing(recorder))

    def look(self, frame: Frame) -> Frame:
        """Call it with each frame before it is tracked."""
        return with_geometry(self._placing, frame) if self._bag or frame.recorded else frame

    def write(self, step: Step, inspection: Inspection | None) -> Callable[[], Array]:
        """Returns what draws the overlay."""
        frame, tracks = step.frame, step.tracks
        survey = self._placing.place(tracks) if self._bag or frame.recorded else None
        pictures = debug_pictures(self._overlay, frame.image, frame.stamp, tracks, inspection)
        pictures[OVERLAY_TOPIC] = functools.cache(pictures[OVERLAY_TOPIC])
        for writer in self._results:
            writer.write(frame, tracks, survey)
        if self._video:
            self._video.write(pictures[OVERLAY_TOPIC](), frame.stamp)
        if self._bag and survey:
            self._bag.write(frame, tracks, survey, pictures if self._to.debug_images else {})
        return pictures[OVERLAY_TOPIC]


class _Tally:
    def __init__(self) -> None:
        self._seconds, self._ids = deque[float](maxlen=_TIMED_FRAMES), set[int]()
        self.frames = self._lost = self._latest = self._first = 0

    def add(self, step: Step) -> None:
        self._seconds.append(step.seconds)
        self._ids |= {each.id for each in step.tracks}
        self._lost += any(each.state is TrackState.LOST for each in step.tracks)
        self._first, self._latest = self._first or step.frame.number, step.frame.number
        self.frames += 1

    def summary(self, clip: Clip) -> str:
        counts = (len(self._ids), "track"), (self.frames, "frame")
        found = " in ".join(f"{count} {noun}{'s' * (count != 1)}" for count, noun in counts)
        skipped = clip.live * (self._latest - self._first + 1 - self.frames)
        notes = f" (lost in {self._lost})" * bool(self._lost) + f", {skipped} skipped" * bool(
            skipped
        )
        milliseconds = 1000 * statistics.median(self._seconds)
        return f"{clip.name}: {found}{notes}, {milliseconds:.1f} ms a frame"


def record(
    clip: Clip,
    steps: Callable[[Iterator[Frame]], Iterable[Step]],
    to: Destinations,
    inspect: Callable[[], Inspection | None] = lambda: None,
    window: Window | None = None,
) -> None:
    """However a live source ends, its outputs are whole."""
    with locked(to.paths):
        _record(clip, steps, to, inspect, window)


def _record(
    clip: Clip,
    steps: Callable[[Iterator[Frame]], Iterable[Step]],
    to: Destinations,
    inspect: Callable[[], Inspection | None],
    window: Window | None,
) -> None:
    for role, topic in clip.companions.items():
        messages.print(f"Taking {role} from {topic}")
    if "depth" in clip.companions and to.world.range_source == "auto":
        to = replace(to, world=to.world.model_copy(update={"range_source": "depth"}))
    if to.world != WorldOptions() and "camera_info" not in clip.companions:
        log.warning("The world settings are not used: %s has no usable camera_info", clip.name)
        to = replace(to, world=WorldOptions())
    if not clip.live and cv2.getNumThreads() > 1:
        clip = replace(clip, frames=functools.partial(read_ahead, clip.frames))
    tally, ending = _Tally(), None
    try:
        with stopping_between_frames(), ExitStack() as stack:
            writers = _Writers(stack, to, clip)
            play = stack.enter_context(progress_bar(clip.name))
            try:
                for step in steps(map(writers.look, play(clip))):
                    tally.add(step)
                    draw = writers.write(step, inspect())
                    if window:
                        window.show(step.frame, draw)
                    stop_if_asked()
            except (KeyboardInterrupt, InputError) as error:
                if not (clip.live and tally.frames):
                    raise
                ending = error
    except BaseException as error:
        for path in (each for each in to.paths if not (clip.live or is_stream(each))):
            if partial_path(path).exists() or isinstance(error, DamagedInputError):
                kept = partial_path(path) if partial_path(path).exists() else path
                messages.print(f"The output so far is in {kept}")
        raise
    say = messages.print if to.takes_standard_output else print
    say(tally.summary(clip))
    if to.paths:
        say(f"Wrote {', '.join(map(str, to.paths))}")
    if isinstance(ending, InputError):
        raise ending
