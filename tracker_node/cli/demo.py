"""`tracker-node demo`."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from tracker_node.cli import options
from tracker_node.cli.console import messages
from tracker_node.cli.recording import Destinations
from tracker_node.cli.track import track_clip
from tracker_node.evaluation.sources import DEMO_SOURCE, open_source
from tracker_node.tracking import MultiTrackerSettings


def demo(
    source: options.Source = DEMO_SOURCE,
    video: Annotated[Path, typer.Option(help="The annotated video to write.")] = Path("demo.mp4"),
    overwrite: options.Overwrite = False,
) -> None:
    """Play a scene to the ROS 2 node and show what it publishes."""
    clip = open_source(source)
    destinations = Destinations(video=video)
    destinations.check(clip.files, overwrite)
    if find_spec("rclpy") and find_spec("tracker_node.msg"):
        # The ROS front end stands above this one, so hand the process over to it.
        command = [sys.executable, "-m", "tracker_node.ros.demo", source, str(video)]
        os.execv(sys.executable, command)
    messages.print("ROS 2 or the built tracker_node messages are missing: running without ROS.")
    track_clip(clip, MultiTrackerSettings(), destinations)
