"""Reading settings files: ROS parameter files, or plain YAML of names and values."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from tracker_node.configuration.node_options import NodeOptions
from tracker_node.media.text import read_text
from tracker_node.tracking import MultiTrackerSettings, SettingsError
from tracker_node.tracking.declared import DeclaredSettings, unknown_setting

_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides")
_PARAMETERS = "ros__parameters"


def sort_parameters(
    values: Mapping[str, Any], *models: type[DeclaredSettings]
) -> list[dict[str, Any]]:
    """The values that belong to each model. A name that neither they nor ROS know is refused."""
    known = [name for model in models for name in model.model_fields]
    unknown = [name for name in values if name not in known and name.split(".")[0] not in _ROS_OWN]
    if unknown:
        raise SettingsError("; ".join(unknown_setting(name, known) for name in unknown))
    return [{k: v for k, v in values.items() if k in model.model_fields} for model in models]


def read_settings(path: Path) -> dict[str, Any]:
    """The tracker's settings in a file, checked. The node's own parameters are checked and left."""
    try:
        values = _parameters(yaml.safe_load(read_text(path)))
        settings, options = sort_parameters(values, MultiTrackerSettings, NodeOptions)
        MultiTrackerSettings(**settings)
        NodeOptions(**options)
    except (yaml.YAMLError, SettingsError) as error:
        raise SettingsError(f"{path}: {error}") from None
    return settings


def _parameters(document: object) -> dict[str, Any]:
    if document is None:
        return {}
    if not isinstance(document, dict):
        raise SettingsError("expected lines of `name: value`")
    sections = _sections(document, "")
    if not sections:
        return {str(name): value for name, value in document.items()}
    if stray := [str(k) for k, value in document.items() if not isinstance(value, dict)]:
        raise SettingsError(f"{', '.join(stray)} must be indented under {_PARAMETERS}")
    shared = sections.pop("/**", {})
    if len(sections) > 1:
        sections = {k: v for k, v in sections.items() if k.split("/")[-1] == "tracker"} or sections
    if len(sections) > 1:
        raise SettingsError(f"it sets several nodes ({', '.join(sections)}); keep one")
    return shared | next(iter(sections.values()), {})


def _sections(tree: dict[Any, Any], node: str) -> dict[str, dict[str, Any]]:
    """The parameters under each node name of a ROS parameter file."""
    found = {}
    for key, value in tree.items():
        if key == _PARAMETERS:
            found[node] = _parameters(value)
        elif isinstance(value, dict):
            found |= _sections(value, f"{node}/{str(key).strip('/')}")
    return found
