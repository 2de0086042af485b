"""`tracker-node track`."""

import math
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker_node.cli import options
from tracker_node.cli.interrupts import stop_if_asked
from tracker_node.cli.recording import Destinations, record
from tracker_node.cli.window import Window, check_display
from tracker_node.configuration.files import read_groups, read_settings
from tracker_node.evaluation.runs import steps
from tracker_node.evaluation.sources import open_source
from tracker_node.media.clip import Clip, Cut
from tracker_node.media.detection_files import Detections, read_detections
from tracker_node.media.live import USUAL_TIMEOUT, Patience
from tracker_node.pipeline.bag_topics import IGNORED, TopicChoice
from tracker_node.tracking import MultiTracker, MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.ensemble import Ensemble
from tracker_node.tracking.runtime.warm_up import warm_up


def track(
    source: options.LiveSource,
    out: options.Out = None,
    video: options.Video = None,
    report: options.Report = None,
    out_bag: options.OutBag = None,
    bag_storage: options.BagStorage = options.Storage.MCAP,
    debug_images: options.DebugImages = True,
    overwrite: options.Overwrite = False,
    show: options.Show = False,
    timeout: options.Timeout = USUAL_TIMEOUT,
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
    depth_topic: options.DepthTopic = "",
    range_topic: options.RangeTopic = "",
    fix_topic: options.FixTopic = "",
    detections_topic: options.DetectionsTopic = "",
    **flags: Any,
) -> None:
    """Track everything that moves in a recording or a live source."""
    world = options.take_world_options(config, flags)
    settings = MultiTrackerSettings(**(read_settings(config) if config else {}) | flags)
    sensors = depth_topic, range_topic, fix_topic
    topics = TopicChoice(
        topic, camera_info_topic, pose_topic, detections_topic, world.pose_source, *sensors
    )
    if detections or (settings.detector_model and not detections_topic):
        topics = replace(topics, detections=IGNORED)
    if show:
        check_display()
    clip = open_source(source, fps, Cut(start, end), topics, Patience(timeout, stop_if_asked))
    destinations = Destinations(
        out or (), video, out_bag, debug_images, world, bag_storage.value, report
    )
    destinations.check([*clip.files, config, detections, *settings.files], overwrite)
    found = read_detections(detections) if detections else None
    if show:
        following = read_groups(config)[-1]
        assert isinstance(following, TargetTrackerSettings)
        _track_in_window(clip, Ensemble(settings, following, clip.live), destinations, found)
    else:
        track_clip(clip, settings, destinations, found)


def track_clip(
    clip: Clip,
    settings: MultiTrackerSettings,
    destinations: Destinations,
    detections: Detections | None = None,
) -> None:
    warm_up(settings)
    tracker = MultiTracker(settings, live=clip.live)
    record(clip, lambda frames: steps(tracker, frames, detections), destinations, tracker.inspect)


def _track_in_window(
    clip: Clip, ensemble: Ensemble, destinations: Destinations, detections: Detections | None
) -> None:
    window = Window(clip, lambda _, box: ensemble.follow_box(box), lambda: ensemble.release(0))
    with closing(window):
        warm_up(ensemble.automatic.settings)
        warm_up(ensemble.following)
        inspect = ensemble.automatic.inspect
        record(
            clip, lambda frames: steps(ensemble, frames, detections), destinations, inspect, window
        )
