"""Answering a request that fails. rclpy would let the exception end the node."""

from collections.abc import Callable
from typing import Any

from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node

_MANAGED = (
    "A transition failed. The node configures and activates itself, "
    "so under a lifecycle manager set autostart to false"
)


def refuse_failing_requests(node: Node) -> None:
    """For all the services that the node has by now, ROS's own among them."""
    for service in node.services:
        service.callback = _guarded(node, service)


def _guarded(node: Node, service: Any) -> Callable[[Any, Any], Any]:
    answer = service.callback

    def guarded(request: Any, response: Any) -> Any:
        try:
            response = answer(request, response)
        except Exception as error:
            reason = str(error) or repr(error)
            node.get_logger().warning(f"Refused a request on {service.srv_name}: {reason}")
            response = _refusal(request, response, reason)
        # Kilted refuses such a transition by itself, where earlier distributions raise.
        if service.srv_type is ChangeState and not response.success:
            node.get_logger().warning(_MANAGED)
        return response

    return guarded


def _refusal(request: Any, response: Any, reason: str) -> Any:
    refused = SetParametersResult(successful=False, reason=reason)
    for name, value in ("success", False), ("message", reason), ("result", refused):
        if isinstance(getattr(response, name, None), type(value)):
            setattr(response, name, value)
    if hasattr(response, "results"):  # one for each parameter
        response.results += [refused] * (len(request.parameters) - len(response.results))
    return response
