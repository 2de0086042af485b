"""`tracker-node follow`."""

import math
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Annotated, Any

import typer

from tracker_node.cli import options
from tracker_node.cli.interrupts import stop_if_asked
from tracker_node.cli.recording import Destinations, record
from tracker_node.cli.window import Window, check_display
from tracker_node.configuration.files import read_follow_settings, read_threads
from tracker_node.evaluation.following import follow_steps, follow_truth
from tracker_node.evaluation.runs import Step, checked
from tracker_node.evaluation.sources import open_source, source_truth
from tracker_node.evaluation.truth import Truth
from tracker_node.kernels import MOST_THREADS, use_threads
from tracker_node.media.clip import Cut, Frame, InputError
from tracker_node.media.live import USUAL_TIMEOUT, Patience
from tracker_node.pipeline.bag_topics import IGNORED, TopicChoice
from tracker_node.tracking import MultiTrackerSettings, TargetTracker, TargetTrackerSettings
from tracker_node.tracking.runtime.warm_up import warm_up


def follow(
    source: options.LiveSource,
    box: Annotated[
        str | None,
        typer.Option(
            metavar="X,Y,W,H", help="The target in the first frame. An OTB folder has its own."
        ),
    ] = None,
    out: options.Out = None,
    video: options.Video = None,
    report: options.Report = None,
    out_bag: options.OutBag = None,
    bag_storage: options.BagStorage = options.Storage.MCAP,
    debug_images: options.DebugImages = True,
    overwrite: options.Overwrite = False,
    show: options.Show = False,
    timeout: options.Timeout = USUAL_TIMEOUT,
    threads: Annotated[
        int | None,
        typer.Option(
            min=0, max=MOST_THREADS, help=MultiTrackerSettings.model_fields["threads"].description
        ),
    ] = None,
    config: options.Config = None,
    fps: options.Rate = None,
    start: options.Start = 0.0,
    end: options.End = math.inf,
    topic: options.Topic = "",
    camera_info_topic: options.InfoTopic = "",
    pose_topic: options.PoseTopic = "",
    depth_topic: options.DepthTopic = "",
    range_topic: options.RangeTopic = "",
    fix_topic: options.FixTopic = "",
    **flags: Any,
) -> None:
    """Follow one chosen target through a recording or a live source."""
    world = options.take_world_options(config, flags)
    settings = TargetTrackerSettings(**(read_follow_settings(config) if config else {}) | flags)
    sensors = depth_topic, range_topic, fix_topic
    topics = TopicChoice(topic, camera_info_topic, pose_topic, IGNORED, world.pose_source, *sensors)
    if show:
        check_display()
    clip = open_source(source, fps, Cut(start, end), topics, Patience(timeout, stop_if_asked))
    target = _parse_box(box) if box else _labelled_target(source, needed=not show)
    destinations = Destinations(
        out or (), video, out_bag, debug_images, world, bag_storage.value, report
    )
    destinations.check([*clip.files, config], overwrite)
    use_threads(read_threads(config) if threads is None else threads)
    follower = _Follower(TargetTracker(settings), target)
    with ExitStack() as stack:
        window = None
        if show:
            window = Window(clip, follower.start, follower.release, paused=target is None)
            stack.callback(window.close)
        warm_up(settings)
        record(clip, follower.steps, destinations, window=window)


class _Follower:
    """Follows the first target, if there is one, and then whichever is chosen in the window."""

    def __init__(self, tracker: TargetTracker, target: Truth | list[float] | None) -> None:
        self._tracker, self._target, self._follows = tracker, target, target is not None

    def steps(self, frames: Iterator[Frame]) -> Iterator[Step]:
        if isinstance(self._target, Truth):
            yield next(follow_truth(self._tracker, frames, self._target))
        elif self._target:
            yield next(follow_steps(self._tracker, frames, self._target))
        for frame in map(checked, frames):
            start = time.perf_counter()
            tracks = [self._tracker.update(frame.image, frame.stamp)] if self._follows else []
            yield Step(frame, tracks, time.perf_counter() - start)

    def start(self, frame: Frame, box: Sequence[float]) -> None:
        self._tracker.start(frame.image, box, frame.stamp)
        self._follows = True

    def release(self) -> None:
        self._follows = False


def _parse_box(text: str) -> list[float]:
    try:
        x, y, width, height = map(float, re.split(r"[,\s]+", text.strip()))
    except ValueError:
        raise InputError(f"--box takes four numbers, x,y,width,height, not '{text}'") from None
    return [x, y, width, height]


def _labelled_target(source: str, needed: bool) -> Truth | None:
    try:
        truth = source_truth(source)
        if truth.single:
            return truth
        cause = f"{source} has many objects"
    except InputError as error:
        cause = str(error)
    if needed:
        raise InputError(f"give the target with --box x,y,w,h, or drag it with --show ({cause})")
    return None
