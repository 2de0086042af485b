import subprocess
import sys

import pytest
from clips import frames

from tracker_node.ros.loopback import stop

LAUNCH = """
import sys
from launch import LaunchDescription, LaunchService
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource as Source

service = LaunchService()
arguments = [argument.split(":=") for argument in sys.argv[2:]]
include = IncludeLaunchDescription(Source(sys.argv[1]), launch_arguments=arguments)
service.include_launch_description(LaunchDescription([include]))
sys.exit(service.run())
"""


def test_the_launch_file_starts_the_node_in_a_namespace(rig, root):
    pytest.importorskip("launch_ros", reason="launch_ros is only in a full ROS 2 install")
    arguments = f"namespace:={rig.namespace}", "method:=cross_section"
    launch = subprocess.Popen(
        [sys.executable, "-c", LAUNCH, root / "launch/tracker.launch.py", *arguments]
    )
    try:
        rig.connect(frames()[0])
        assert [rig.send(frame) for frame in frames()[1:]][-1]
    finally:
        stop(launch)
