"""Rewrites config/tracker.yaml and the tables in docs/ from the declared settings."""

import re
from pathlib import Path

from tracker_node.configuration.node_options import NodeOptions
from tracker_node.configuration.reference import markdown_table, parameter_file
from tracker_node.configuration.world_options import WorldOptions
from tracker_node.ros.player import PlayerOptions
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings

ROOT = Path(__file__).parents[1]
MODELS = {
    model.__name__: model
    for model in (
        MultiTrackerSettings,
        TargetTrackerSettings,
        NodeOptions,
        WorldOptions,
        PlayerOptions,
    )
}
TABLE = re.compile(r"(<!-- table: (\w+) -->\n)(?:\|.*\n)*")


def own_messages() -> str:
    """msg/ as a module, because a pip install has no share folder to find them in."""
    lines = ['"""Written by `make reference` from msg/."""', "", "OWN_MESSAGES = {"]
    for path in sorted((ROOT / "msg").glob("*.msg")):
        fields = (line.partition("#")[0].strip() for line in path.read_text().splitlines())
        lines += (
            f'    "{path.stem}": """',
            *(f"        {each}" for each in fields if each),
            '    """,',
        )
    return "\n".join([*lines, "}\n"])


def main() -> None:
    (ROOT / "tracker_node/media/bags/own_messages.py").write_text(own_messages())
    (ROOT / "config" / "tracker.yaml").write_text(parameter_file(MultiTrackerSettings()))
    for page in (ROOT / "docs").glob("*.md"):
        text = page.read_text()
        page.write_text(TABLE.sub(lambda m: f"{m[1]}{markdown_table(MODELS[m[2]])}\n", text))


if __name__ == "__main__":
    main()
