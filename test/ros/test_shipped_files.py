"""Everything that launch/ and config/ name exists in the built package."""

import ast
import os
import re
from pathlib import Path

import pytest
import yaml
from ament_index_python.packages import get_package_prefix, get_package_share_directory
from rcl_interfaces.srv import ListParameters

from tracker_node.configuration.files import read_settings

SHARE = Path(get_package_share_directory("tracker_node"))
LAUNCH_FILES = sorted(SHARE.glob("launch/*.launch.py"))
TREES = [ast.parse(path.read_text()) for path in LAUNCH_FILES]


def our_nodes():
    for call in (node for tree in TREES for node in ast.walk(tree) if isinstance(node, ast.Call)):
        keywords = {each.arg: each.value for each in call.keywords}
        if getattr(keywords.get("package"), "value", None) == "tracker_node":
            yield keywords


def test_all_launch_and_config_files_are_installed(root):
    for folder in "launch", "config":
        assert {p.name for p in (root / folder).glob("*.*")} == {
            p.name for p in (SHARE / folder).glob("*.*")
        }
    assert [path.name.split(".")[0] for path in LAUNCH_FILES] == ["bag", "demo", "tracker"]


@pytest.mark.parametrize("path", LAUNCH_FILES, ids=lambda path: path.name)
def test_each_launch_file_offers_rviz_and_names_real_files(path):
    names = re.findall(r'"([\w.]+\.(?:yaml|rviz|py))"', path.read_text())
    assert names
    assert all(list(SHARE.glob(f"*/{name}")) for name in names)
    assert '"rviz"' in path.read_text()


@pytest.mark.parametrize("path", sorted(SHARE.glob("config/*.yaml")), ids=lambda path: path.name)
def test_each_parameter_file_is_valid(path):
    assert read_settings(path)


def test_executables_parameters_and_topics_exist(rig):
    rig.start("tracker", "--params-file", SHARE / "config/uav.yaml")
    rig.start("tracker", "-r", "__node:=second", pose_source="pose")
    rig.start("player", loop=True)
    topics = set(re.findall(r"Value: ([\w/]+)", (SHARE / "config/tracker.rviz").read_text()))
    assert len(topics) == 5
    assert yaml.safe_load((SHARE / "config/tracker.rviz").read_text())["Visualization Manager"]
    nodes = list(our_nodes())
    assert len(nodes) == 2
    for node in nodes:
        name = node["executable"].value
        assert os.access(
            Path(get_package_prefix("tracker_node")) / "lib/tracker_node" / name, os.X_OK
        )
        dictionaries = (each for each in ast.walk(node["parameters"]) if isinstance(each, ast.Dict))
        wanted = {key.value for each in dictionaries for key in each.keys}
        assert wanted <= set(rig.call(ListParameters, f"{name}/list_parameters").result.names)
        topics |= {pair.elts[0].value for pair in getattr(node.get("remappings"), "elts", [])}
    names = [f"{rig.namespace}/{topic}" for topic in topics]
    rig.wait(
        lambda: all(rig.node.count_publishers(n) or rig.node.count_subscribers(n) for n in names),
        30,
    )


def test_the_definitions_for_bags_follow_msg(root):
    from scripts.write_reference import own_messages

    stored = (root / "tracker_node/media/bags/own_messages.py").read_text()
    assert stored == own_messages(), "run `make reference`"
