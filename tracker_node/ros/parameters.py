"""Declared settings as ROS parameters."""

from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from tracker_node.configuration.files import sort_parameters
from tracker_node.tracking.declared import Declaration, DeclaredSettings, declarations


def take_overrides(node: Node, *models: type[DeclaredSettings]) -> list[dict[str, Any]]:
    """What the user set for each model, on a node that declared its overrides automatically.

    ROS would pass over a misspelt name in silence, and refuse 4 where it wants 4.0.
    """
    given = {name: each.value for name, each in node.get_parameters_by_prefix("").items()}
    groups = sort_parameters(given, *models)
    for group in groups:
        for name in group:
            node.undeclare_parameter(name)
    return groups


def declare(node: Node, settings: DeclaredSettings, read_only: bool = False) -> None:
    for each in declarations(type(settings)):
        value = getattr(settings, each.name)
        node.declare_parameter(each.name, value, _descriptor(each, read_only), ignore_override=True)


def _descriptor(setting: Declaration, read_only: bool) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=setting.description, read_only=read_only)
    if setting.choices:
        descriptor.additional_constraints = f"One of: {setting.allowed}"
    elif setting.bounds and isinstance(setting.default, int):
        low, high = setting.bounds
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    elif setting.bounds:
        low, high = map(float, setting.bounds)
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    return descriptor
