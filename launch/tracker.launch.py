"""Starts the tracker on one live camera."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription
from tracker_node.configuration.launching import TRACKER_ARGUMENTS, Launch

CONFIG = Path(get_package_share_directory("tracker_node"), "config")


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    launch = Launch(given, CONFIG)
    tracker = Node(
        package="tracker_node",
        executable="tracker",
        name="tracker",
        namespace=given["namespace"],
        parameters=launch.tracker_parameters(),
        remappings=launch.remappings(),
        output="screen",
    )
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        namespace=given["namespace"],
        arguments=launch.rviz_arguments(),
        parameters=[launch.rviz_parameters()],
    )
    return [tracker, rviz] if launch.shows_rviz else [tracker]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in TRACKER_ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
