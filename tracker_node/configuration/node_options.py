"""The node's own parameters. They live here so that a parameter file also works without ROS."""

from typing import Literal

from pydantic import Field

from tracker_node.tracking.declared import DeclaredSettings

LIVE_OPTIONS = {"detect"}  # the others are read at start only


class NodeOptions(DeclaredSettings):
    detect: bool = Field(
        default=True,
        description="Find moving objects. Turn it off to spend time on followed targets alone.",
    )
    autostart: bool = Field(
        default=True,
        description="Configure and activate at start. Turn it off under a lifecycle manager.",
    )
    image_reliability: Literal["auto", "reliable", "best_effort"] = Field(
        default="auto",
        description="Reliability of the image subscription; auto matches the camera.",
    )
    image_transport: Literal[
        "auto", "raw", "compressed", "compressedDepth", "ffmpeg", "foxglove"
    ] = Field(
        default="auto",
        description="compressed reads IMAGE/compressed, and so on. auto takes the first that is "
        "published.",
    )
    marker_frame: str = Field(
        default="",
        description="The frame_id of the markers that hang in front of the camera. Empty takes "
        "the image's own.",
    )
    follow_buffer_time: float = Field(
        default=1.5,
        ge=0.0,
        le=30.0,
        description="Seconds for which images are kept for `follow_at`, in at most 72 MB. Those "
        "that would not fit are shrunk.",
    )
    silence_time: float = Field(
        default=5.0,
        ge=0.1,
        le=3600.0,
        description="Seconds without an image after which the node reports the likely cause.",
    )
