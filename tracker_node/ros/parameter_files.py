"""A word on parameter files that do not reach a node. ROS passes over them in silence."""

import itertools
import sys
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import yaml
from rclpy.node import Node

from tracker_node.configuration.sections import Sections, names_node, sections_of


def warn_of_unread_files(node: Node, received: Collection[str]) -> None:
    """`received` has the names of all the parameters that the node was started with."""
    name = node.get_fully_qualified_name()
    for flag, path in itertools.pairwise(sys.argv):
        if flag != "--params-file":
            continue
        with suppress(OSError, ValueError, yaml.YAMLError):  # ROS has accepted it
            sections = sections_of(yaml.safe_load(Path(path).read_bytes()) or {})
            if _misses(sections, name, received):
                node.get_logger().warning(
                    f"{path} has no section for {name}, only for {', '.join(sections)}. "
                    f"Put this node's parameters under {name} or /**"
                )


def _misses(sections: Sections, node: str, received: Collection[str]) -> bool:
    # Distributions differ in the wildcards that they know, so what arrived has the last word.
    read = {
        section
        for section, values in sections.items()
        if names_node(section, node) and all(name in received for name in values)
    }
    own_name = node[node.rindex("/") :]
    if any(section.endswith(own_name) for section in sections):
        return not read - {"/**"}
    return bool(sections) and not read
