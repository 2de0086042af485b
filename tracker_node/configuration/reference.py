"""The settings written out as a parameter file and as a table."""

import json
import textwrap
from collections.abc import Iterator

from tracker_node.configuration.node_options import NodeOptions
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.declared import DeclaredSettings, declarations


def parameter_file(*groups: DeclaredSettings) -> str:
    """A ROS parameter file with every setting under its description. The last of a kind counts."""
    given = {type(each): each for each in groups}
    lines = ["/**:", "  ros__parameters:"]
    for model in MultiTrackerSettings, NodeOptions, WorldOptions:
        lines += _entries(given.get(model) or model(), 4)
    following = given.get(TargetTrackerSettings) or TargetTrackerSettings()
    return "\n".join([*lines, "    follow:", *_entries(following, 6)])


def _entries(group: DeclaredSettings, depth: int) -> Iterator[str]:
    comment = " " * depth + "# "
    for each in declarations(type(group)):
        text = each.description + (f" ({each.allowed})" if each.allowed else "")
        yield from textwrap.wrap(text, 100, initial_indent=comment, subsequent_indent=comment)
        yield f"{' ' * depth}{each.name}: {json.dumps(getattr(group, each.name))}\n"


def markdown_table(model: type[DeclaredSettings]) -> str:
    rows = [
        f"| `{each.name}` | `{json.dumps(each.default)}` | {each.allowed} | {each.description} |"
        for each in declarations(model)
    ]
    return "\n".join(["| Name | Default | Allowed | Meaning |", "|---|---|---|---|", *rows])
