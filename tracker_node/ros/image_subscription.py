"""A subscription to images that matches their publisher's transport and QoS."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from tracker_node.configuration.topics import IMAGE, TRANSPORTS, transport_topic
from tracker_node.ros.inbox import take_waiting
from tracker_node.ros.messages import message_type

Source = tuple[str, str]  # a topic and its type

RELIABILITIES = {
    "reliable": ReliabilityPolicy.RELIABLE,
    "best_effort": ReliabilityPolicy.BEST_EFFORT,
}
LARGE_FRAMES = (
    "Fast DDS loses large best-effort frames unless the camera's process, and not only this one, "
    "has the profile config/fastdds.xml"
)
_CHECK_PERIOD = 0.25


class ImageSubscription:
    """It reads the first of the `sources` that is published. `queue` is the depth for a type.

    A reliable subscriber hears no best-effort camera, and a best-effort one loses large frames.
    So in `auto` it is reliable except while a best-effort publisher is on the topic.
    """

    def __init__(
        self,
        node: Node,
        sources: Sequence[Source],
        reliability: str,
        queue: Callable[[str], int],
        on_messages: Callable[[list[Any]], None],
    ) -> None:
        self._node, self._sources, self._adapts = node, sources, reliability == "auto"
        self._queue, self._on_messages = queue, on_messages
        self._subscribe(sources[0], RELIABILITIES.get(reliability, ReliabilityPolicy.RELIABLE))
        # A steady clock, because simulated time stops when the bag does.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(_CHECK_PERIOD, self._check, clock=steady)

    def drain(self, *taken: Any) -> None:
        """Pass on all that wait, after any that the executor has `taken`."""
        self._on_messages([*taken, *take_waiting(self._subscription)])

    def close(self) -> None:
        self._node.destroy_timer(self._timer)
        self._node.destroy_subscription(self._subscription)

    def _subscribe(self, source: Source, reliability: ReliabilityPolicy) -> None:
        qos = QoSProfile(depth=self._queue(source[1]), reliability=reliability)
        self._source, self._reliability = source, reliability
        kind = message_type(source[1].replace("/msg/", "/"))
        self._subscription = self._node.create_subscription(
            kind, source[0], lambda message: self.drain(message), qos
        )

    def _is_published(self, source: Source) -> bool:
        return any(
            e.topic_type == source[1] for e in self._node.get_publishers_info_by_topic(source[0])
        )

    def _check(self) -> None:
        source = next(filter(self._is_published, self._sources), self._source)
        publishers = self._node.get_publishers_info_by_topic(source[0])
        wanted, lossy = self._reliability, is_lossy(publishers)
        if publishers and self._adapts:
            wanted = ReliabilityPolicy.BEST_EFFORT if lossy else ReliabilityPolicy.RELIABLE
        if (source, wanted) != (self._source, self._reliability):
            self._node.destroy_subscription(self._subscription)
            self._subscribe(source, wanted)
            hint = f". {LARGE_FRAMES}" if lossy and source[1] == IMAGE else ""
            self._node.get_logger().info(f"Reading {source[0]}, {wanted.name.lower()}{hint}")


def is_lossy(publishers: Iterable[Any]) -> bool:
    return any(e.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT for e in publishers)


def sources_of(topic: str, transports: Iterable[str]) -> list[Source]:
    """The best first."""
    named = [(transport_topic(topic, each), TRANSPORTS[each]) for each in transports]
    return list(dict.fromkeys([*named, *((topic, kind) for _, kind in named)]))
