"""Subscriptions whose messages go with the images."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription


class Inbox:
    """An executor takes one message from each topic in turn. So on a busy computer, fast odometry
    would fall behind the images unless it is drained before each."""

    def __init__(self, node: Node) -> None:
        self._node, self._subscriptions = node, list[Subscription]()

    def subscribe(
        self, kind: Any, topic: str, callback: Callable[[Any], None], qos: QoSProfile
    ) -> Subscription:
        self._subscriptions.append(self._node.create_subscription(kind, topic, callback, qos))
        return self._subscriptions[-1]

    def unsubscribe(self, subscription: Subscription) -> None:
        self._subscriptions.remove(subscription)
        self._node.destroy_subscription(subscription)

    def drain(self) -> None:
        for each in self._subscriptions:
            for message in take_waiting(each):
                each.callback(message)


def take_waiting(subscription: Subscription) -> list[Any]:
    handle, messages = subscription.handle, []
    with handle:
        for _ in range(subscription.qos_profile.depth):
            if (taken := handle.take_message(subscription.msg_type, subscription.raw)) is None:
                break
            messages.append(taken[0])
    return messages
