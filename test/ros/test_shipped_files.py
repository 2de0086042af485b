"""Everything that launch/ and config/ name exists in the built package."""

import os
import re
import sys
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_share_directory
from tracker_node.msg import TrackArray

from tracker_node.configuration.files import read_settings
from tracker_node.configuration.launching import DEMO_ARGUMENTS, Launch

SHARE = Path(get_package_share_directory("tracker_node"))
LAUNCH_FILES = sorted(SHARE.glob("launch/*.launch.py"))


def test_all_launch_and_config_files_are_installed(root):
    for folder in "launch", "config":
        assert {p.name for p in (root / folder).glob("*.*")} == {
            p.name for p in (SHARE / folder).glob("*.*")
        }
    assert [path.name.split(".")[0] for path in LAUNCH_FILES] == ["bag", "demo", "tracker"]


def test_package_xml_names_every_ros_package_that_is_imported_or_started(root):
    named = set(re.findall("depend>(.+)</", (root / "package.xml").read_text()))
    text = "".join(
        path.read_text() for path in [*LAUNCH_FILES, *root.glob("tracker_node/ros/*.py")]
    )
    imported = set(re.findall(r"^(?:from|import) (\w+)", text, re.MULTILINE))
    from_pip = {"numpy", "pydantic", "yaml", "tracker_node", *sys.stdlib_module_names}
    started = re.findall(r'package="(\w+)"', text) + re.findall(r'"(\w+_msgs)/', text)
    shown = re.findall(r"(\w+_plugins)/", (SHARE / "config/tracker.rviz").read_text())
    used = {*imported, *started, *shown, "ros2launch", "ros2bag", "rosbag2_storage_mcap"}
    assert used - from_pip - named == set()


@pytest.mark.parametrize("path", sorted(SHARE.glob("config/*.yaml")), ids=lambda path: path.name)
def test_each_parameter_file_is_valid(path):
    assert read_settings(path)


def test_the_executables_that_launch_files_name_are_installed(rig):
    text = "".join(path.read_text() for path in LAUNCH_FILES)
    for name in "tracker", "player", "when_active":
        assert f'"{name}"' in text
        assert os.access(rig.executable(name), os.X_OK)


def test_the_demos_nodes_meet_on_remapped_topics_and_serve_rviz(rig):
    """With the parameters and remappings that demo.launch.py gives them."""
    given = {name: default for name, (default, _) in DEMO_ARGUMENTS.items()}
    launch = Launch(given | {"image": "front/raw", "method": "ll2"}, SHARE / "config")
    rules = [word for rule in launch.remappings() for word in ("-r", ":=".join(rule))]
    file, overrides = launch.tracker_parameters()
    tracks = rig.listen(TrackArray, "tracks")
    rig.start("tracker", "--params-file", file, *rules, **overrides)
    rig.start("player", *rules, input=given["input"], loop=True, field_of_view=60.0)
    rig.wait(lambda: any(each.world_frame_id == "map" for each in tracks))
    topics = re.findall(r"Value: ([\w/]+)", (SHARE / "config/tracker.rviz").read_text())
    names = [f"{rig.namespace}/{topic}" for topic in topics]
    assert len(names) == 6
    assert all(rig.node.count_publishers(n) or rig.node.count_subscribers(n) for n in names)


def test_the_definitions_for_bags_follow_msg(root):
    from scripts.write_reference import own_messages

    stored = (root / "tracker_node/media/bags/own_messages.py").read_text()
    assert stored == own_messages(), "run `make reference`"
