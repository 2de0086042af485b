"""Plays a generated scene, or any recording, to the tracker."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import Action, LaunchContext, LaunchDescription
from tracker_node.configuration.launching import DEMO_ARGUMENTS, Launch

SHARE = Path(get_package_share_directory("tracker_node"))


def nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    source = ParameterValue(LaunchConfiguration("input"), value_type=str)  # even 20240501
    player = Node(
        package="tracker_node",
        executable="player",
        namespace=given["namespace"],
        parameters=[{"input": source, "loop": True, "field_of_view": 60.0}],
        remappings=Launch(given, SHARE / "config").remappings(),
        output="screen",
    )
    tracker = PythonLaunchDescriptionSource(str(SHARE / "launch" / "tracker.launch.py"))
    return [IncludeLaunchDescription(tracker), player]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in DEMO_ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
