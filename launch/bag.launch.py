"""Plays a bag to the tracker once that is active, on simulated time, and ends with the bag."""

from pathlib import Path

from ament_index_python.packages import get_package_prefix, get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited
from launch.launch_description_sources import PythonLaunchDescriptionSource

from launch import Action, LaunchContext, LaunchDescription
from tracker_node.configuration.launching import BAG_ARGUMENTS, Launch

SHARE = Path(get_package_share_directory("tracker_node"))
EXECUTABLES = Path(get_package_prefix("tracker_node"), "lib", "tracker_node")


def end_with_bag_or_tracker(event: ProcessExited, context: LaunchContext) -> list[Action]:
    ours = any(str(EXECUTABLES / name) in event.cmd for name in ("tracker", "when_active"))
    return [Shutdown(reason="the replay has ended")] if ours and not context.is_shutdown else []


def replay(context: LaunchContext) -> list[Action]:
    launch = Launch(context.launch_configurations, SHARE / "config")
    play = [str(EXECUTABLES / "when_active"), launch.node_name, *launch.play_command()]
    tracker = PythonLaunchDescriptionSource(str(SHARE / "launch" / "tracker.launch.py"))
    return [
        RegisterEventHandler(OnProcessExit(on_exit=end_with_bag_or_tracker)),
        IncludeLaunchDescription(tracker),
        ExecuteProcess(cmd=play, name="bag", output="screen"),
    ]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in BAG_ARGUMENTS.items()
    ]
    bag = DeclareLaunchArgument("bag", description="The bag to play")
    return LaunchDescription([bag, *declared, OpaqueFunction(function=replay)])
