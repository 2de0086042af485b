"""The subscription to a camera, which passes on the newest picture and explains silence."""

import itertools
import time
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy

from tracker_node.configuration.node_options import NodeOptions
from tracker_node.configuration.topics import IMAGE, TRANSPORTS, split_transport
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.video_packets import VideoDecoder, is_video
from tracker_node.ros.image_subscription import (
    LARGE_FRAMES,
    ImageSubscription,
    is_lossy,
    sources_of,
)
from tracker_node.ros.messages import make
from tracker_node.tracking import SettingsError

TOPIC = "image"
_PACKETS = 120  # that may wait; a video needs them all, however few frames are tracked


class CameraSubscription(ImageSubscription):
    def __init__(
        self, node: Node, options: NodeOptions, on_image: Callable[[Any], None], warn: Warn
    ) -> None:
        self._options, self._on_image = options, on_image
        self._quiet_since = self._reported = time.monotonic()
        self._decoder, self._numbers = VideoDecoder(make, warn), itertools.count(1)
        sources = _sources(node.resolve_topic_name(TOPIC), options.image_transport)
        super().__init__(node, sources, options.image_reliability, _queue, self._receive)

    def _receive(self, messages: list[Any]) -> None:
        """Of all that have come meanwhile, only the newest picture is passed on."""
        newest = None
        for each in messages:
            pictures = self._decoder.decode(each, next(self._numbers)) if is_video(each) else [each]
            newest = pictures[-1] if pictures else newest
        if newest is not None:
            self._on_image(newest)
        self._quiet_since = self._reported = time.monotonic()

    def _check(self) -> None:
        super()._check()
        now = time.monotonic()
        # Each report waits as long again as the silence has lasted.
        if now - self._reported > max(
            self._options.silence_time, self._reported - self._quiet_since
        ):
            self._reported = now
            self._node.get_logger().warning(
                f"No image on {self._subscription.topic_name} for {now - self._quiet_since:.0f} s: "
                + self._likely_cause()
            )

    def _likely_cause(self) -> str:
        publishers = self._node.get_publishers_info_by_topic(self._source[0])
        types, lossy = {each.topic_type for each in publishers}, is_lossy(publishers)
        for source in sources_of(self._node.resolve_topic_name(TOPIC), TRANSPORTS):
            if not _is_installed(source[1]) and self._is_published(source):
                return f"{source[0]} carries {source[1]}, whose package is not installed."
        if not types:
            others = [
                name
                for name, kinds in self._node.get_topic_names_and_types()
                if set(kinds) & set(TRANSPORTS.values())
                and "/debug/" not in name
                and self._node.count_publishers(name)
            ]
            seen = f" Images are published on {', '.join(sorted(others))}." if others else ""
            return (
                f"nothing publishes it. Start the camera or remap `{TOPIC}`, and check that both "
                f"have the same ROS_DOMAIN_ID.{seen}"
            )
        if self._source[1] not in types:
            return f"it carries {', '.join(sorted(types))}, not {self._source[1]}."
        if lossy and self._reliability == ReliabilityPolicy.RELIABLE:
            return "the camera's QoS is best effort. Set image_reliability to auto."
        return f"the camera or bag has paused, or its frames are lost. {LARGE_FRAMES}."


def check_transport(transport: str) -> None:
    if transport != "auto" and not _is_installed(kind := TRANSPORTS[transport]):
        raise SettingsError(f"image_transport cannot be '{transport}': {kind} is not installed")


def _sources(topic: str, transport: str) -> list[tuple[str, str]]:
    """The topics and types to look for, the best first."""
    transports = [split_transport(topic)[1], *TRANSPORTS] if transport == "auto" else [transport]
    return [each for each in sources_of(topic, transports) if _is_installed(each[1])]


def _queue(kind: str) -> int:
    """With a queue of one, a new frame replaces the waiting one and delay cannot build up."""
    return 1 if kind == IMAGE else _PACKETS


def _is_installed(kind: str) -> bool:
    return find_spec(kind.partition("/")[0]) is not None
