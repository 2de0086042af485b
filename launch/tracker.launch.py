"""Starts the tracker on one live camera."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription

SHARE = Path(get_package_share_directory("tracker_node"))
ARGUMENTS = [
    ("image", "image", "The camera's Image or CompressedImage topic"),
    ("detections", "detections", "An outside detector's Detection2DArray topic"),
    ("odometry", "odometry", "The Odometry topic, for pose_source odometry"),
    ("pose", "pose", "The PoseStamped topic, for pose_source pose"),
    ("namespace", "", "The namespace of the node and its topics"),
    ("method", "", "The tracking method; empty leaves it to the parameter file"),
    ("params_file", "tracker.yaml", "A ROS parameter file: a path, or the name of a shipped one"),
    ("use_sim_time", "false", "Follow /clock, as in a bag replay"),
    ("rviz", "false", "Also start RViz"),
    ("fixed_frame", "map", "RViz's fixed frame: the world's, or without a pose the camera's"),
]


def nodes(context: LaunchContext) -> list[Node]:
    given = {name: LaunchConfiguration(name).perform(context) for name, *_ in ARGUMENTS}
    files = Path(given["params_file"]).expanduser(), SHARE / "config" / given["params_file"]
    # launch_ros would only warn, and run on with the defaults.
    if not (parameters := next(filter(Path.is_file, files), None)):
        raise FileNotFoundError(f"params_file {given['params_file']} does not exist")
    clock = {"use_sim_time": given["use_sim_time"].lower() == "true"}
    tracker = Node(
        package="tracker_node",
        executable="tracker",
        name="tracker",
        namespace=given["namespace"],
        parameters=[
            str(parameters),
            clock | ({"method": given["method"]} if given["method"] else {}),
        ],
        remappings=[
            ("image", given["image"]),
            ("detections", given["detections"]),
            ("odometry", given["odometry"]),
            ("pose", given["pose"]),
        ],
        output="screen",
    )
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        namespace=given["namespace"],
        arguments=["-d", str(SHARE / "config" / "tracker.rviz"), "-f", given["fixed_frame"]],
        parameters=[clock],
    )
    return [tracker, rviz] if given["rviz"].lower() == "true" else [tracker]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in ARGUMENTS
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])
