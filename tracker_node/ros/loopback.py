"""Running our nodes as child processes whose traffic stays on this host."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory

_UDP = "<type>UDPv4</type>"
_ONLY_LOOPBACK = "<interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>"
_STOP_TIMEOUT = 10.0


def loopback_environment(folder: Path) -> dict[str, str]:
    """Variables for a private domain with the shipped DDS profile, which is written to `folder`."""
    shipped = Path(get_package_share_directory("tracker_node")) / "config" / "fastdds.xml"
    profile = folder / "fastdds.xml"
    profile.write_text(shipped.read_text().replace(_UDP, _UDP + _ONLY_LOOPBACK))
    distribution = os.environ.get("ROS_DISTRO", "jazzy")
    prefix = "FASTRTPS" if distribution < "kilted" else "FASTDDS"
    return {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DOMAIN_ID": str(os.getpid() % 80 + 20),
        f"{prefix}_DEFAULT_PROFILES_FILE": str(profile),
    } | ({"ROS_LOCALHOST_ONLY": "1"} if distribution == "humble" else {})


@contextmanager
def child_node(module: str, **parameters: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Run `tracker` or `player` until the block ends."""
    command = [sys.executable, "-m", f"tracker_node.ros.{module}", "--ros-args"]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    process = subprocess.Popen(command)
    try:
        yield process
    finally:
        stop(process)


def stop(process: subprocess.Popen[bytes]) -> int:
    """Ctrl-C, and force if that is not enough. Returns the exit code."""
    process.send_signal(signal.SIGINT)
    try:
        return process.wait(_STOP_TIMEOUT)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()
