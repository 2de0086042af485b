"""The node under a 640x480 camera at 30 Hz: the frames that it tracks, and how late."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
from rclpy.node import Node
from tracker_node.msg import TrackArray

from benchmarks.common import save
from tracker_node.ros.loopback import child_node, loopback_environment
from tracker_node.ros.messages import nanoseconds
from tracker_node.ros.running import Spinner

RATE = 30
FRAMES = 900
_PATIENCE = 180.0


def measure(spinner: Spinner, reliability: str) -> dict[str, float]:
    node = Node(f"bench_{reliability}")
    spinner.executor.add_node(node)
    stamps: list[int] = []
    delays: list[float] = []

    def note(message: TrackArray) -> None:
        stamps.append(nanoseconds(message.header))
        delays.append((time.time_ns() - stamps[-1]) / 1e6)

    def finished() -> bool:
        if time.monotonic() > deadline:
            raise TimeoutError(f"only {len(stamps)} messages arrived")
        return bool(stamps) and round((stamps[-1] - stamps[0]) * RATE / 1e9) >= FRAMES

    node.create_subscription(TrackArray, "tracks", note, 100)
    deadline = time.monotonic() + _PATIENCE
    with child_node("tracker"), child_node("player", loop=True, reliability=reliability):
        spinner.spin_until(finished)
    spinner.executor.remove_node(node)
    node.destroy_node()
    # The player stamps every frame on its schedule, so the stamps tell how many were sent.
    sent = round((stamps[-1] - stamps[0]) * RATE / 1e9) + 1
    median, slow = np.percentile(delays, (50, 99))
    return {"sent": sent, "tracked": 100 * len(stamps) / sent, "median": median, "p99": slow}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(loopback_environment(Path(folder)))
        spinner = Spinner()
        save({each: measure(spinner, each) for each in ("reliable", "best_effort")})


if __name__ == "__main__":
    main()
