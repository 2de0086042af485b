import os
import platform
from importlib.util import find_spec

import pytest

# As Humble always does. Messages read it on import, and the nodes inherit it.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

# Wheels exist for x86_64, so there a missing ROS is a failure and not a reason to skip.
if platform.machine() != "x86_64" and not find_spec("rclpy"):
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture(scope="session")
def ros(tmp_path_factory):
    import rclpy

    from tracker_node.ros.loopback import loopback_environment

    os.environ.update(loopback_environment(tmp_path_factory.mktemp("dds")))
    rclpy.init()
    yield
    rclpy.shutdown()


@pytest.fixture
def rig(ros, tmp_path):
    from ros_rig import Rig

    rig = Rig(tmp_path)
    yield rig
    rig.close()
