"""`tracker-node track`."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker_node.cli import options
from tracker_node.cli.recording import Destinations, record
from tracker_node.configuration.files import read_settings
from tracker_node.evaluation.runs import steps
from tracker_node.evaluation.sources import open_source
from tracker_node.media.clip import Clip, Cut
from tracker_node.media.detection_files import Detections, read_detections
from tracker_node.pipeline.bag_topics import IGNORED, TopicChoice
from tracker_node.tracking import MultiTracker, MultiTrackerSettings
from tracker_node.tracking.runtime.warm_up import warm_up


def track(
    source: options.Source,
    out: options.Out = None,
    video: options.Video = None,
    out_bag: options.OutBag = None,
    bag_storage: options.BagStorage = options.Storage.MCAP,
    debug_images: options.DebugImages = True,
    detections: Annotated[
        Path | None, typer.Option(help="An outside detector's boxes, as a MOTChallenge det.txt.")
    ] = None,
    config: options.Config = None,
    fps: options.Rate = None,
    start: options.Start = 0.0,
    end: options.End = math.inf,
    topic: options.Topic = "",
    camera_info_topic: options.InfoTopic = "",
    pose_topic: options.PoseTopic = "",
    detections_topic: options.DetectionsTopic = "",
    **flags: Any,
) -> None:
    """Track everything that moves in a recording."""
    world = options.take_world_options(config, flags)
    settings = MultiTrackerSettings(**(read_settings(config) if config else {}) | flags)
    topics = TopicChoice(topic, camera_info_topic, pose_topic, detections_topic, world.pose_source)
    clip = open_source(
        source, fps, Cut(start, end), replace(topics, detections=IGNORED) if detections else topics
    )
    destinations = Destinations(out or (), video, out_bag, debug_images, world, bag_storage.value)
    destinations.check([*clip.files, config, detections, Path(settings.roi_mask).expanduser()])
    track_clip(clip, settings, destinations, read_detections(detections) if detections else None)


def track_clip(
    clip: Clip,
    settings: MultiTrackerSettings,
    destinations: Destinations,
    detections: Detections | None = None,
) -> None:
    warm_up(settings)
    tracker = MultiTracker(settings)
    record(clip, lambda frames: steps(tracker, frames, detections), destinations, tracker.inspect)
