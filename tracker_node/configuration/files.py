"""Reading settings files: ROS parameter files, or plain YAML of names and values."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from tracker_node.configuration.node_options import NodeOptions
from tracker_node.configuration.sections import PARAMETERS, flattened, sections_of
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.configuration.yaml_text import load_yaml
from tracker_node.media.text import read_text
from tracker_node.tracking import MultiTrackerSettings, SettingsError, TargetTrackerSettings
from tracker_node.tracking.declared import DeclaredSettings, unknown_setting

Groups = Mapping[type[DeclaredSettings], str]  # each model's prefix among the parameters
NODE_GROUPS: Groups = {
    MultiTrackerSettings: "",
    NodeOptions: "",
    WorldOptions: "",
    TargetTrackerSettings: "follow.",
}

_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides")


def sort_parameters(values: Mapping[str, Any], groups: Groups) -> list[dict[str, Any]]:
    """The values that belong to each model. A name that neither they nor ROS know is refused."""
    known = [prefix + name for model, prefix in groups.items() for name in model.model_fields]
    unknown = [name for name in values if name not in known and name.split(".")[0] not in _ROS_OWN]
    if unknown:
        raise SettingsError("; ".join(unknown_setting(name, known) for name in unknown))
    return [
        {name: values[prefix + name] for name in model.model_fields if prefix + name in values}
        for model, prefix in groups.items()
    ]


def build_groups(values: Mapping[str, Any], groups: Groups) -> list[Any]:
    """One checked settings object for each model."""
    built = []
    for (model, prefix), own in zip(groups.items(), sort_parameters(values, groups), strict=True):
        try:
            built.append(model(**own))
        except SettingsError as error:
            raise SettingsError(f"{prefix}{error}") from None
    return built


def read_settings(path: Path) -> dict[str, Any]:
    """The MultiTracker settings in a file. The rest is checked and left."""
    with _naming(path):
        return _checked(_read(path)[0], NODE_GROUPS)[0]


def read_follow_settings(path: Path) -> dict[str, Any]:
    """The TargetTracker settings: those under `follow`, or all of a plain file that has none."""
    with _naming(path):
        values, for_ros = _read(path)
        if for_ros or any(name.startswith("follow.") for name in values):
            return _checked(values, NODE_GROUPS)[-1]
        return _checked(values, {TargetTrackerSettings: ""})[0]


def read_world_options(path: Path) -> dict[str, Any]:
    with _naming(path):
        return {k: v for k, v in _read(path)[0].items() if k in WorldOptions.model_fields}


def read_threads(path: Path | None) -> int:
    """It holds for the whole process, so following obeys it too."""
    return int(dict(read_groups(path)[0])["threads"])


def read_groups(path: Path | None) -> list[DeclaredSettings]:
    """Each of the node's groups as a file has it. A plain file of `follow` settings sets none."""
    with suppress(SettingsError):
        return build_groups(_read(path)[0] if path else {}, NODE_GROUPS)
    return build_groups({}, NODE_GROUPS)


def shipped_or(path: Path) -> Path:
    """The shipped file of that name, for a bare name that is no file here."""
    if path.exists() or len(path.parts) != 1:
        return path
    # A checkout has them beside the package. pip and colcon put them under their prefix.
    above = Path(__file__).parents
    folders = above[2] / "config", *(each / "share/tracker_node/config" for each in above)
    return next((each / path for each in folders if (each / path).is_file()), path)


def read_yaml(path: Path) -> Any:
    with _naming(path):
        return load_yaml(read_text(path))


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except SettingsError as error:
        raise SettingsError(f"{path}: {error}") from None


def _checked(values: Mapping[str, Any], groups: Groups) -> list[dict[str, Any]]:
    build_groups(values, groups)
    return sort_parameters(values, groups)


def _read(path: Path) -> tuple[dict[str, Any], bool]:
    """The file's values by dotted name, and whether it is a ROS parameter file."""
    document = load_yaml(read_text(shipped_or(path)))
    try:
        values, sections = flattened(document), sections_of(document or {})
    except ValueError as error:
        raise SettingsError(str(error)) from None
    if not sections:
        return values, False
    if stray := [str(k) for k, value in document.items() if not isinstance(value, dict)]:
        raise SettingsError(f"{', '.join(stray)} must be indented under {PARAMETERS}")
    shared = sections.pop("/**", {})
    if len(sections) > 1:
        sections = {k: v for k, v in sections.items() if k.split("/")[-1] == "tracker"} or sections
    if len(sections) > 1:
        raise SettingsError(f"it sets several nodes ({', '.join(sections)}); keep one")
    return shared | next(iter(sections.values()), {}), True
