"""The settings written out as a parameter file and as a table."""

import json
import textwrap

from tracker_node.configuration.node_options import NodeOptions
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.declared import DeclaredSettings, declarations

_COMMENT = "    # "


def parameter_file(settings: MultiTrackerSettings) -> str:
    """A ROS parameter file with every setting, each under its description."""
    lines = ["/**:", "  ros__parameters:"]
    for group in settings, NodeOptions():
        for each in declarations(type(group)):
            text = each.description + (f" ({each.allowed})" if each.allowed else "")
            lines += textwrap.wrap(text, 100, initial_indent=_COMMENT, subsequent_indent=_COMMENT)
            lines += [f"    {each.name}: {json.dumps(getattr(group, each.name))}", ""]
    return "\n".join(lines)


def markdown_table(model: type[DeclaredSettings]) -> str:
    rows = [
        f"| `{each.name}` | `{json.dumps(each.default)}` | {each.allowed} | {each.description} |"
        for each in declarations(model)
    ]
    return "\n".join(["| Name | Default | Allowed | Meaning |", "|---|---|---|---|", *rows])
