"""Starts the tracker on one camera."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription


def tracker(context: LaunchContext) -> list[Node]:
    def argument(name: str) -> str:
        return LaunchConfiguration(name).perform(context)

    # launch_ros would only warn, and run on with the defaults.
    if not Path(argument("params_file")).is_file():
        raise FileNotFoundError(f"params_file {argument('params_file')} does not exist")
    overrides: dict[str, bool | str] = {"use_sim_time": argument("use_sim_time").lower() == "true"}
    if argument("method"):
        overrides["method"] = argument("method")
    node = Node(
        package="tracker_node",
        executable="tracker",
        name="tracker",
        namespace=argument("namespace"),
        parameters=[argument("params_file"), overrides],
        remappings=[("image", argument("image"))],
        output="screen",
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    defaults = Path(get_package_share_directory("tracker_node")) / "config" / "tracker.yaml"
    arguments = [
        ("image", "image", "The camera's sensor_msgs/Image topic"),
        ("namespace", "", "The namespace of the node and its topics"),
        ("method", "", "The tracking method; empty leaves it to the parameter file"),
        ("params_file", str(defaults), "A ROS parameter file"),
        ("use_sim_time", "false", "Follow /clock, as in a bag replay"),
    ]
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=tracker)])
