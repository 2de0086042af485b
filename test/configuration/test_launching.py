"""The launch files' decisions. `launch` itself is only in a full ROS 2 install."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from tracker_node.configuration import launching
from tracker_node.configuration.files import NODE_GROUPS, build_groups, read_world_options
from tracker_node.configuration.sections import names_node
from tracker_node.pipeline.markers import DEPTH
from tracker_node.world.camera import Camera
from tracker_node.world.poses import Pose

CONFIG = Path(__file__).parents[2] / "config"
RELEASED = (
    "image detections odometry pose namespace method params_file use_sim_time rviz fixed_frame"
)


def launch(arguments=launching.TRACKER_ARGUMENTS, **given):
    defaults = {name: default for name, (default, _) in arguments.items()}
    return launching.Launch(defaults | {name: str(value) for name, value in given.items()}, CONFIG)


def test_the_released_arguments_are_still_there():
    assert set(RELEASED.split()) <= set(launching.TRACKER_ARGUMENTS)
    assert {*RELEASED.split(), "delay"} <= set(launching.BAG_ARGUMENTS)
    assert {*RELEASED.split(), "input"} <= set(launching.DEMO_ARGUMENTS)


def test_it_needs_no_library_that_the_systems_python_may_lack():
    program = f"import sys, {launching.__name__}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "pydantic", "cv2", "numba"} & set(loaded)


def test_the_file_sets_the_clock_unless_an_argument_does(tmp_path):
    file = tmp_path / "sim.yaml"
    file.write_text("/uav/tracker:\n  ros__parameters:\n    use_sim_time: true\n")
    left = launch(params_file=file, namespace="uav")
    assert left.tracker_parameters() == [str(file)]
    assert left.rviz_parameters() == {"use_sim_time": True}
    assert launch(params_file=file).rviz_parameters() == {"use_sim_time": False}
    overridden = launch(params_file=file, namespace="uav", use_sim_time=False)
    assert overridden.tracker_parameters()[1] == overridden.rviz_parameters()
    assert overridden.rviz_parameters() == {"use_sim_time": False}


def test_the_demo_takes_another_parameter_file():
    (file,) = launch(launching.DEMO_ARGUMENTS, params_file="uav.yaml").tracker_parameters()
    assert file == str(CONFIG / "uav.yaml")


@pytest.mark.parametrize(
    ("given", "topic"),
    [
        ({}, "camera_info"),
        ({"image": "/down/image_raw/compressed"}, "/down/camera_info"),
        ({"image": "/down/image_raw", "camera_info": "/lens"}, "/lens"),
    ],
)
def test_camera_info_is_beside_the_image_unless_it_is_named(given, topic):
    assert dict(launch(**given).remappings())["camera_info"] == topic


def test_a_bag_is_found_under_the_home_folder_and_no_delay_is_no_flag(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "flight").mkdir()
    usual, at_once = (
        launch(launching.BAG_ARGUMENTS, bag="~/flight", **given) for given in ({}, {"delay": 0})
    )
    assert str(tmp_path / "flight") in usual.play_command()
    assert ["--delay" in each.play_command() for each in (usual, at_once)] == [True, False]
    assert usual.tracker_parameters()[1] == {"use_sim_time": True}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"bag": "gone"}, "bag gone does not exist"),
        ({"delay": "soon"}, "delay must be a number"),
        ({"delay": -1}, "delay must be a number"),
        ({"params_file": "gone.yaml"}, "params_file gone.yaml does not exist"),
        ({"rviz": "maybe"}, "rviz must be true or false"),
    ],
)
def test_a_bad_argument_is_named(given, cause):
    with pytest.raises((ValueError, FileNotFoundError), match=cause):
        launch(launching.BAG_ARGUMENTS, **{"bag": "."} | given).play_command()


@pytest.mark.parametrize(
    ("section", "matches"),
    [
        *((each, True) for each in ("/**", "/a/b/tracker", "/**/tracker", "/a/**", "/a/*/tracker")),
        *((each, False) for each in ("/tracker", "/*", "/*/tracker", "/a/b/track")),
    ],
)
def test_sections_name_nodes_by_wildcards(section, matches):
    assert names_node(section, "/a/b/tracker") == matches


def layout(path):
    return yaml.safe_load(Path(path).read_text())["Visualization Manager"]


def on_screen(path, points):
    """Right and up, from -1 to 1 in a square window, by the geometry of RViz's orbit view."""
    view = layout(path)["Views"]["Current"]
    yaw, pitch = view["Yaw"], view["Pitch"]
    back = np.array([np.cos(yaw) * np.cos(pitch), np.sin(yaw) * np.cos(pitch), np.sin(pitch)])
    right = np.cross([0, 0, 1], back) / np.cos(pitch)
    seen = (
        points - np.array([view["Focal Point"][axis] for axis in "XYZ"]) - view["Distance"] * back
    )
    flat = np.c_[seen @ right, seen @ np.cross(back, right)]
    return flat / -(seen @ back)[:, None] / np.tan(np.radians(45 / 2))


def corner_rays(degrees):
    corners = np.array([(0, 0), (640, 0), (640, 480), (0, 480)], float)
    return Camera.ideal((640, 480), degrees).rays(corners, (640, 480))


@pytest.mark.parametrize("given", [{}, {"fixed_frame": "camera_optical"}])
def test_with_only_a_camera_rviz_shows_all_of_a_wide_view_upright(given):
    started = launch(rviz=True, **given)
    _, path, _, frame = started.rviz_arguments()
    _, *overrides = started.tracker_parameters()
    _, options, *_ = build_groups(overrides[0] if overrides else {}, NODE_GROUPS)
    assert frame == (options.marker_frame or "camera_optical")
    places = on_screen(path, DEPTH * corner_rays(110))
    assert np.abs(places).max() < 1
    assert np.sign(places).tolist() == [[-1, 1], [1, 1], [1, -1], [-1, -1]]


def test_rviz_shows_all_the_ground_that_the_demos_camera_sees():
    _, path, _, frame = launch(launching.DEMO_ARGUMENTS, rviz=True).rviz_arguments()
    mount = read_world_options(CONFIG / "fixed_camera.yaml")
    pose = Pose.of_mount((0, 0, mount["camera_z"]), (0, mount["camera_pitch"], 0))
    rays = pose.rotation.apply(corner_rays(60))
    assert frame == "map"
    assert np.abs(on_screen(path, pose.position - rays * mount["camera_z"] / rays[:, 2:])).max() < 1


def test_both_layouts_show_the_same_topics():
    ground, camera = (layout(CONFIG / name) for name in ("tracker.rviz", "camera.rviz"))
    assert (ground["Displays"][1:], ground["Tools"]) == (camera["Displays"], camera["Tools"])
