"""`tracker-node follow`."""

import math
import re
from typing import Annotated, Any

import typer

from tracker_node.cli import options
from tracker_node.cli.recording import Destinations, record
from tracker_node.configuration.files import read_follow_settings
from tracker_node.evaluation.following import follow_steps, follow_truth
from tracker_node.evaluation.sources import open_source, source_truth
from tracker_node.evaluation.truth import Truth
from tracker_node.media.clip import Cut, InputError
from tracker_node.pipeline.bag_topics import IGNORED, TopicChoice
from tracker_node.tracking import TargetTracker, TargetTrackerSettings
from tracker_node.tracking.runtime.warm_up import warm_up


def follow(
    source: options.Source,
    box: Annotated[
        str | None,
        typer.Option(
            metavar="X,Y,W,H", help="The target in the first frame. An OTB folder has its own."
        ),
    ] = None,
    out: options.Out = None,
    video: options.Video = None,
    out_bag: options.OutBag = None,
    bag_storage: options.BagStorage = options.Storage.MCAP,
    debug_images: options.DebugImages = True,
    config: options.Config = None,
    fps: options.Rate = None,
    start: options.Start = 0.0,
    end: options.End = math.inf,
    topic: options.Topic = "",
    camera_info_topic: options.InfoTopic = "",
    pose_topic: options.PoseTopic = "",
    **flags: Any,
) -> None:
    """Follow one chosen target through a recording."""
    world = options.take_world_options(config, flags)
    settings = TargetTrackerSettings(**(read_follow_settings(config) if config else {}) | flags)
    topics = TopicChoice(topic, camera_info_topic, pose_topic, IGNORED, world.pose_source)
    clip = open_source(source, fps, Cut(start, end), topics)
    target = _parse_box(box) if box else _labelled_target(source)
    destinations = Destinations(out or (), video, out_bag, debug_images, world, bag_storage.value)
    destinations.check([*clip.files, config])
    warm_up(settings)
    tracker = TargetTracker(settings)
    if isinstance(target, Truth):
        record(clip, lambda frames: follow_truth(tracker, frames, target), destinations)
    else:
        record(clip, lambda frames: follow_steps(tracker, frames, target), destinations)


def _parse_box(text: str) -> list[float]:
    try:
        x, y, width, height = map(float, re.split(r"[,\s]+", text.strip()))
    except ValueError:
        raise InputError(f"--box takes four numbers, x,y,width,height, not '{text}'") from None
    return [x, y, width, height]


def _labelled_target(source: str) -> Truth:
    try:
        truth = source_truth(source)
    except InputError as error:
        raise InputError(f"give the target with --box x,y,w,h ({error})") from None
    if not truth.single:
        raise InputError(f"{source} has many objects; give the target with --box x,y,w,h")
    return truth
