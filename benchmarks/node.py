"""The node: the frames that it tracks at 30 Hz and how late, its start-up time and its memory."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
from rclpy.node import Node
from std_msgs.msg import Header
from tracker_node.msg import TrackArray

from benchmarks.common import data_folder, save
from benchmarks.lockstep import LockstepCamera, megabytes
from tracker_node.media.inputs import open_clip
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.ros.loopback import child_node, loopback_environment, stop
from tracker_node.ros.messages import image_message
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


def start_up() -> float:
    """Seconds from launching the process until it says that it is active."""
    start, command = time.monotonic(), [sys.executable, "-m", "tracker_node.ros.tracker"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr or () if b"Active" in line)
        seconds = time.monotonic() - start
        stop(process)
    return seconds


def full_hd_memory(spinner: Spinner) -> float:
    clip = open_clip(data_folder() / "multi" / "PETS09-S2L1")
    camera = LockstepCamera(spinner, clip.rate)
    with child_node("tracker") as tracker:
        for frame in itertools.islice(clip.frames(), 300):
            camera.send(image_message(Header(), cv2.resize(frame.image, (1920, 1080))))
        peak = megabytes(tracker, "VmHWM")
    camera.close()
    return peak


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(loopback_environment(Path(folder)))
        spinner = Spinner()
        cameras = {each: measure(spinner, each) for each in ("reliable", "best_effort")}
        starts = [start_up() for _ in range(5)]
        save({"cameras": cameras, "start": np.median(starts), "memory": full_hd_memory(spinner)})


if __name__ == "__main__":
    main()
