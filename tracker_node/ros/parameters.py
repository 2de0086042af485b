"""Declared settings as ROS parameters."""

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import TypeAdapter
from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rcl_interfaces.srv import SetParameters, SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter

from tracker_node.configuration.files import Groups, build_groups
from tracker_node.ros.parameter_files import warn_of_unread_files
from tracker_node.tracking import SettingsError
from tracker_node.tracking.declared import Declaration, declarations


class Parameters:
    """For a node that declared its overrides automatically, so that all of them can be checked.

    ROS alone would pass over a misspelt name in silence, and refuse 4 where it wants 4.0.
    """

    def __init__(self, node: Node, groups: Groups, read_only: Collection[str]) -> None:
        given = {name: each.value for name, each in node.get_parameters_by_prefix("").items()}
        self._node, self._groups = node, groups
        warn_of_unread_files(node, given)
        self.settings = build_groups(given, groups)
        self._values: dict[str, Any] = {}
        for settings, prefix in zip(self.settings, groups.values(), strict=True):
            for each in declarations(type(settings)):
                name, value = prefix + each.name, getattr(settings, each.name)
                if name in given:
                    node.undeclare_parameter(name)
                descriptor = _descriptor(each, name in read_only)
                node.declare_parameter(name, value, descriptor, ignore_override=True)
                self._values[name] = value
        # Humble has no callback that comes before its check of the type.
        for service in node.services:
            if service.srv_type in (SetParameters, SetParametersAtomically):
                service.callback = partial(self._set_converted, service.callback)

    def on_change(self, apply: Callable[..., None]) -> None:
        """Call `apply` with each group's settings after every change that they allow."""

        def check(parameters: list[Parameter]) -> SetParametersResult:
            changes = {each.name: each.value for each in parameters if each.name in self._values}
            try:
                settings = build_groups(self._values | changes, self._groups)
                apply(*settings)
            except SettingsError as error:
                return SetParametersResult(successful=False, reason=str(error))
            self.settings, self._values = settings, self._values | changes
            return SetParametersResult(successful=True)

        self._node.add_on_set_parameters_callback(check)

    def _set_converted(self, answer: Callable[[Any, Any], Any], request: Any, response: Any) -> Any:
        """Take what a file takes, such as 4 for 4.0. ROS refuses all that does not convert."""
        for each in request.parameters:
            with suppress(KeyError, ValueError):
                kind = type(self._values[each.name])
                value = Parameter.from_parameter_msg(each).value
                if not isinstance(value, kind | bool):
                    value = TypeAdapter(kind).validate_python(value)
                    each.value = Parameter(each.name, value=value).get_parameter_value()
        return answer(request, response)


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
