"""What the launch files make of their arguments, apart from `launch` so that it can be tested.

They run under the system's Python, so this may import nothing that needs a library from pip.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from tracker_node.configuration.sections import names_node, sections_of
from tracker_node.configuration.topics import info_topic

# Each argument's default and description.
TRACKER_ARGUMENTS = {
    "image": ("image", "The camera's Image or CompressedImage topic"),
    "camera_info": ("", "Its CameraInfo topic; empty takes that beside the image"),
    "depth": ("depth", "Its depth topic, aligned to the images"),
    "detections": ("detections", "An outside detector's Detection2DArray topic"),
    "odometry": ("odometry", "The Odometry topic, for pose_source odometry"),
    "pose": ("pose", "The PoseStamped topic, for pose_source pose"),
    "range": ("range", "A downward rangefinder's Range topic"),
    "fix": ("fix", "The vehicle's NavSatFix topic"),
    "namespace": ("", "The namespace of the node and its topics"),
    "method": ("", "The tracking method; empty leaves it to the parameter file"),
    "params_file": ("tracker.yaml", "A ROS parameter file: a path, or the name of a shipped one"),
    "use_sim_time": ("", "Follow /clock; empty leaves it to the parameter file"),
    "rviz": ("false", "Also start RViz"),
    "fixed_frame": ("", "RViz's fixed frame; empty takes one in which the markers show"),
}
BAG_ARGUMENTS = TRACKER_ARGUMENTS | {
    "use_sim_time": ("true", "Follow the bag's clock"),
    "delay": ("2", "Seconds for the tracker, once it is active, to find the bag's topics"),
}
DEMO_ARGUMENTS = TRACKER_ARGUMENTS | {
    "input": ("scene:demo", "What to play"),
    "params_file": ("fixed_camera.yaml", TRACKER_ARGUMENTS["params_file"][1]),
}

_TOPICS = "image", "camera_info", "depth", "detections", "odometry", "pose", "range", "fix"
_CAMERA_VIEW = "tracker_camera"  # stands in for an optical frame whose name is not known yet
_UPRIGHT_FRAMES = "map", "odom", "world", "earth", "base_link", "base_footprint"
_SWITCHES = {"true": True, "yes": True, "on": True, "1": True}
_SWITCHES |= {"false": False, "no": False, "off": False, "0": False}


class Launch:
    """`given` has a value for each argument, and `config` is the folder of the shipped files."""

    def __init__(self, given: Mapping[str, str], config: Path) -> None:
        self._given, self._config = given, config
        self.node_name = "/".join(["", *filter(None, given["namespace"].split("/")), "tracker"])
        self.shows_rviz = self._switch("rviz")
        files = Path(given["params_file"]).expanduser(), config / given["params_file"]
        # launch_ros would only warn, and run on with the defaults.
        if not (found := next(filter(Path.is_file, files), None)):
            raise FileNotFoundError(f"params_file {given['params_file']} does not exist")
        self._file, self._in_file = found, dict[str, Any]()
        sections = sections_of(yaml.safe_load(found.read_bytes()) or {})
        for section, values in sections.items():
            self._in_file |= values if names_node(section, self.node_name) else {}

    def remappings(self) -> list[tuple[str, str]]:
        """For the tracker, and for a player that feeds it."""
        beside_image = info_topic(self._given["image"])
        topics = {**self._given, "camera_info": self._given["camera_info"] or beside_image}
        return [(name, topics[name]) for name in _TOPICS]

    def tracker_parameters(self) -> list[str | dict[str, Any]]:
        """The file, and over it only what was asked for."""
        overrides: dict[str, Any] = {}
        if self._given["method"]:
            overrides["method"] = self._given["method"]
        if self._given["use_sim_time"]:
            overrides["use_sim_time"] = self._switch("use_sim_time")
        if self.shows_rviz and self._fixed_frame() == _CAMERA_VIEW:
            overrides["marker_frame"] = _CAMERA_VIEW
        return [str(self._file), overrides] if overrides else [str(self._file)]

    def rviz_arguments(self) -> list[str]:
        frame = self._fixed_frame()
        upright = self._has_pose() or frame.rpartition("/")[2] in _UPRIGHT_FRAMES
        layout = "tracker.rviz" if upright else "camera.rviz"
        return ["-d", str(self._config / layout), "-f", frame]

    def rviz_parameters(self) -> dict[str, bool]:
        """RViz needs the tracker's clock."""
        if self._given["use_sim_time"]:
            return {"use_sim_time": self._switch("use_sim_time")}
        return {"use_sim_time": self._in_file.get("use_sim_time") is True}

    def play_command(self) -> list[str]:
        bag = Path(self._given["bag"]).expanduser()
        if not bag.exists():
            raise FileNotFoundError(f"bag {bag} does not exist")
        try:
            delay = float(self._given["delay"])
        except ValueError:
            delay = math.nan
        if not 0 <= delay < math.inf:
            raise ValueError(f"delay must be a number of seconds, not '{self._given['delay']}'")
        waiting = ["--delay", str(delay)] if delay else []  # it refuses a delay of 0
        return ["ros2", "bag", "play", str(bag.absolute()), "--clock", "100", *waiting]

    def _has_pose(self) -> bool:
        return bool(self._in_file.get("pose_source", "none") != "none")

    def _fixed_frame(self) -> str:
        if self._has_pose():
            return self._given["fixed_frame"] or self._in_file.get("world_frame") or "map"
        return self._given["fixed_frame"] or self._in_file.get("marker_frame") or _CAMERA_VIEW

    def _switch(self, name: str) -> bool:
        if self._given[name].lower() not in _SWITCHES:
            raise ValueError(f"{name} must be true or false, not '{self._given[name]}'")
        return _SWITCHES[self._given[name].lower()]
