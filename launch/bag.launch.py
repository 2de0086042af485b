"""Replays a bag to the tracker, on simulated time. It takes tracker.launch.py's arguments too."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    tracker = PythonLaunchDescriptionSource(str(Path(__file__).with_name("tracker.launch.py")))
    play = [
        "ros2",
        "bag",
        "play",
        LaunchConfiguration("bag"),
        "--delay",
        LaunchConfiguration("delay"),
    ]
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="The bag to play"),
            DeclareLaunchArgument(
                "delay", default_value="5", description="Seconds for the tracker to start"
            ),
            DeclareLaunchArgument("rviz", default_value="false", description="Also start RViz"),
            IncludeLaunchDescription(tracker, launch_arguments=[("use_sim_time", "true")]),
            ExecuteProcess(cmd=[*play, "--clock", "100"], output="screen"),
        ]
    )
