"""The options that several subcommands have."""

from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from tracker_node.configuration.files import read_world_options
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.evaluation.sources import LIVE_SOURCE_HELP, SOURCE_HELP, TIMEOUT_HELP


def topic_option(text: str) -> Any:
    return typer.Option(help=text, show_default=False, rich_help_panel="Bags")


Source = Annotated[str, typer.Argument(metavar="INPUT", help=SOURCE_HELP)]
LiveSource = Annotated[str, typer.Argument(metavar="INPUT", help=LIVE_SOURCE_HELP)]
Timeout = Annotated[float, typer.Option(min=0, max=86400, help=TIMEOUT_HELP)]
Show = Annotated[
    bool, typer.Option("--show", help="Show the tracks in a window. Drag a box there to follow it.")
]
Out = Annotated[
    list[Path] | None,
    typer.Option(
        help="A result file: .csv, .jsonl, .geojson, or .txt for MOTChallenge rows; - prints JSON "
        "Lines. May be repeated."
    ),
]
Video = Annotated[Path | None, typer.Option(help="An annotated video to write.")]
Report = Annotated[Path | None, typer.Option(help="An HTML page to write, for a review.")]
OutBag = Annotated[
    Path | None,
    typer.Option(help="A rosbag2 folder or .mcap file of tracks, markers and debug images."),
]


Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Also replace files that are no earlier output of this kind."),
]


class Storage(str, Enum):
    MCAP = "mcap"
    SQLITE3 = "sqlite3"


BagStorage = Annotated[Storage, typer.Option(help="Of --out-bag. A default Humble plays sqlite3.")]
DebugImages = Annotated[bool, typer.Option(help="Whether --out-bag gets the debug images.")]
Config = Annotated[
    Path | None, typer.Option(help="A settings file or ROS parameter file. Flags override it.")
]
Rate = Annotated[
    float | None,
    typer.Option(help="Frames a second, in place of the input's own."),
]
Start = Annotated[float, typer.Option(help="Seconds into the input to start at.")]
End = Annotated[float, typer.Option(help="And to stop at.", show_default=False)]
Topic = Annotated[str, topic_option("The image topic, if there are several.")]
InfoTopic = Annotated[str, topic_option("CameraInfo, or none. By default that beside the image.")]
PoseTopic = Annotated[str, topic_option("What --pose-source reads, if there are several.")]
DepthTopic = Annotated[str, topic_option("Depth that is aligned to the images.")]
RangeTopic = Annotated[str, topic_option("The Range of a rangefinder that points down.")]
FixTopic = Annotated[
    str, topic_option("The vehicle's NavSatFix, or none. By default the only one.")
]
DetectionsTopic = Annotated[
    str, topic_option("Detection2DArray, or none. By default the only one.")
]


def take_world_options(config: Path | None, flags: dict[str, Any]) -> WorldOptions:
    """Takes its flags out of `flags`."""
    given = {name: flags.pop(name) for name in WorldOptions.model_fields if name in flags}
    return WorldOptions(**(read_world_options(config) if config else {}) | given)
