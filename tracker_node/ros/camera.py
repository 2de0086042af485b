"""The subscription to a camera: it matches its transport and QoS, and explains silence."""

import itertools
import time
from collections.abc import Callable, Iterable
from importlib.util import find_spec
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from tracker_node.configuration.node_options import NodeOptions
from tracker_node.configuration.topics import IMAGE, TRANSPORTS, split_transport, transport_topic
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.video_packets import VideoDecoder, is_video
from tracker_node.ros.inbox import take_waiting
from tracker_node.ros.messages import make, message_type
from tracker_node.tracking import SettingsError

TOPIC = "image"
RELIABILITIES = {
    "reliable": ReliabilityPolicy.RELIABLE,
    "best_effort": ReliabilityPolicy.BEST_EFFORT,
}
_PACKETS = 120  # that may wait; a video needs them all, however few frames are tracked
_CHECK_PERIOD = 0.25
_LARGE_FRAMES = (
    "Fast DDS loses large best-effort frames unless the camera's process, and not only this one, "
    "has the profile config/fastdds.xml"
)


class CameraSubscription:
    """A reliable subscriber hears no best-effort camera, and a best-effort one loses large frames.

    So in `auto` it is reliable except while a best-effort publisher is on the topic.
    """

    def __init__(
        self, node: Node, options: NodeOptions, on_image: Callable[[Any], None], warn: Warn
    ) -> None:
        self._node, self._options, self._on_image = node, options, on_image
        self._quiet_since = self._reported = time.monotonic()
        self._decoder, self._numbers = VideoDecoder(make, warn), itertools.count(1)
        self._sources = _sources(node.resolve_topic_name(TOPIC), options.image_transport)
        reliability = RELIABILITIES.get(options.image_reliability, ReliabilityPolicy.RELIABLE)
        self._subscribe(self._sources[0], reliability)
        # A steady clock, because simulated time stops when the bag does.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(_CHECK_PERIOD, self._check, clock=steady)

    def close(self) -> None:
        self._node.destroy_timer(self._timer)
        self._node.destroy_subscription(self._subscription)

    def _subscribe(self, source: tuple[str, str], reliability: ReliabilityPolicy) -> None:
        # With a queue of one, a new frame replaces the waiting one and delay cannot build up.
        qos = QoSProfile(depth=1 if source[1] == IMAGE else _PACKETS, reliability=reliability)
        self._source, self._reliability = source, reliability
        kind = message_type(source[1].replace("/msg/", "/"))
        self._subscription = self._node.create_subscription(kind, source[0], self._receive, qos)

    def _receive(self, message: Any) -> None:
        """Of all that have come meanwhile, only the newest picture is passed on."""
        newest = None
        for each in message, *take_waiting(self._subscription):
            pictures = self._decoder.decode(each, next(self._numbers)) if is_video(each) else [each]
            newest = pictures[-1] if pictures else newest
        if newest is not None:
            self._on_image(newest)
        self._quiet_since = self._reported = time.monotonic()

    def _is_published(self, source: tuple[str, str]) -> bool:
        return any(
            e.topic_type == source[1] for e in self._node.get_publishers_info_by_topic(source[0])
        )

    def _check(self) -> None:
        source = next(filter(self._is_published, self._sources), self._source)
        publishers = self._node.get_publishers_info_by_topic(source[0])
        lossy = any(e.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT for e in publishers)
        wanted = self._reliability
        if publishers and self._options.image_reliability == "auto":
            wanted = ReliabilityPolicy.BEST_EFFORT if lossy else ReliabilityPolicy.RELIABLE
        if (source, wanted) != (self._source, self._reliability):
            self._node.destroy_subscription(self._subscription)
            self._subscribe(source, wanted)
            hint = f". {_LARGE_FRAMES}" if lossy and source[1] == IMAGE else ""
            self._node.get_logger().info(f"Reading {source[0]}, {wanted.name.lower()}{hint}")
        now = time.monotonic()
        # Each report waits as long again as the silence has lasted.
        if now - self._reported > max(
            self._options.silence_time, self._reported - self._quiet_since
        ):
            self._reported = now
            self._node.get_logger().warning(
                f"No image on {self._subscription.topic_name} for {now - self._quiet_since:.0f} s: "
                + self._likely_cause({each.topic_type for each in publishers}, lossy)
            )

    def _likely_cause(self, types: set[str], lossy: bool) -> str:
        for source in _all_sources(self._node.resolve_topic_name(TOPIC), TRANSPORTS):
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
        return f"the camera or bag has paused, or its frames are lost. {_LARGE_FRAMES}."


def check_transport(transport: str) -> None:
    if transport != "auto" and not _is_installed(kind := TRANSPORTS[transport]):
        raise SettingsError(f"image_transport cannot be '{transport}': {kind} is not installed")


def _sources(topic: str, transport: str) -> list[tuple[str, str]]:
    """The topics and types to look for, the best first."""
    transports = [split_transport(topic)[1], *TRANSPORTS] if transport == "auto" else [transport]
    return [each for each in _all_sources(topic, transports) if _is_installed(each[1])]


def _all_sources(topic: str, transports: Iterable[str]) -> list[tuple[str, str]]:
    named = [(transport_topic(topic, each), TRANSPORTS[each]) for each in transports]
    return list(dict.fromkeys([*named, *((topic, kind) for _, kind in named)]))


def _is_installed(kind: str) -> bool:
    return find_spec(kind.partition("/")[0]) is not None
