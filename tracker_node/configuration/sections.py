"""The sections of a ROS parameter file, and the nodes that they are for.

The launch files import this under the system's Python, so it may need no library from pip.
"""

import re
from collections.abc import Mapping
from typing import Any

PARAMETERS = "ros__parameters"
Sections = dict[str, dict[str, Any]]  # by node name or pattern: values by dotted name


def sections_of(tree: Mapping[Any, Any], node: str = "") -> Sections:
    found = {}
    for key, value in tree.items():
        if key == PARAMETERS:
            found[node] = flattened(value)
        elif isinstance(value, dict):
            found |= sections_of(value, f"{node}/{str(key).strip('/')}")
    return found


def flattened(tree: object, prefix: str = "") -> dict[str, Any]:
    if not isinstance(tree, dict | None):
        raise ValueError("expected lines of `name: value`")
    values: dict[str, Any] = {}
    for name, value in (tree or {}).items():
        nested = isinstance(value, dict)
        values |= flattened(value, f"{prefix}{name}.") if nested else {f"{prefix}{name}": value}
    return values


def names_node(section: str, node: str) -> bool:
    """`node` is a full name. In a section's, `*` is one part of it and `**` any number."""
    wildcards = {"*": "/[^/]+", "**": "(/[^/]+)*"}
    parts = (wildcards.get(part, f"/{re.escape(part)}") for part in section.split("/")[1:])
    return re.fullmatch("".join(parts), node) is not None
