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


def main() -> None:
    (ROOT / "config" / "tracker.yaml").write_text(parameter_file(MultiTrackerSettings()))
    for page in (ROOT / "docs").glob("*.md"):
        text = page.read_text()
        page.write_text(TABLE.sub(lambda m: f"{m[1]}{markdown_table(MODELS[m[2]])}\n", text))


if __name__ == "__main__":
    main()
