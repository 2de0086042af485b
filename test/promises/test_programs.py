"""A program that was written against a release keeps working. test/ros has the node's side."""

import re

import pytest
from promises import surface
from typer.testing import CliRunner

from tracker_node.cli.app import app


def test_every_released_name_flag_parameter_and_message_is_still_there(released, root):
    wanted = [line for line in released if not line.startswith("player ")]
    assert surface.broken(wanted, surface.without_ros(root)) == []


def test_a_range_may_grow_and_nothing_may_go():
    old = ["a may be from 1 to 8", "b may be from 1 to 8", "c: int"]
    assert surface.broken(old, ["a may be from 0 to 9", "b may be from 2 to 9"]) == old[1:]


@pytest.mark.parametrize("extra", ["cuda12", "cuda13", "jetpack6", "eval", "sweep"])
def test_the_released_extras_are_still_there(root, extra):
    assert f"\n{extra} = [" in (root / "pyproject.toml").read_text()


def test_the_command_gives_the_version_of_the_ros_package(root):
    (version,) = re.findall("<version>(.+)</version>", (root / "package.xml").read_text())
    result = CliRunner().invoke(app, ["--version"])
    assert (result.exit_code, result.stdout) == (0, f"tracker-node {version}\n")
