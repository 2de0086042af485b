"""Plays a generated scene, or any recording, to the tracker."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    tracker = PythonLaunchDescriptionSource(str(Path(__file__).with_name("tracker.launch.py")))
    player = Node(
        package="tracker_node",
        executable="player",
        namespace=LaunchConfiguration("namespace"),
        parameters=[{"input": LaunchConfiguration("input"), "loop": True, "field_of_view": 60.0}],
        output="screen",
    )
    return LaunchDescription(
        [
            DeclareLaunchArgument("input", default_value="scene:demo", description="What to play"),
            DeclareLaunchArgument("namespace", default_value="", description="For both nodes"),
            DeclareLaunchArgument("rviz", default_value="false", description="Also start RViz"),
            IncludeLaunchDescription(
                tracker, launch_arguments=[("params_file", "fixed_camera.yaml")]
            ),
            player,
        ]
    )
