"""A camera that waits for the node's answer to each frame."""

import re
import subprocess
import time
from pathlib import Path

from rclpy.node import Node
from rclpy.time import Time
from sensor_msgs.msg import Image
from tracker_node.msg import TrackArray

from tracker_node.ros.running import Spinner

_RESEND_AFTER = 2.0
_PATIENCE = 180.0


class LockstepCamera(Node):
    def __init__(self, spinner: Spinner, rate: float) -> None:
        super().__init__("bench_camera")
        self._spinner, self._period, self._sent = spinner, round(1e9 / rate), 0
        self._images = self.create_publisher(Image, "image", 1)
        self._answer = TrackArray()
        self.create_subscription(TrackArray, "tracks", self._note, 10)
        spinner.executor.add_node(self)

    def send(self, image: Image) -> tuple[TrackArray, float]:
        """The answer, and the seconds that it took."""
        self._sent += 1
        image.header.stamp = Time(nanoseconds=self._sent * self._period).to_msg()
        start = resend = time.perf_counter()
        while self._answer.header.stamp != image.header.stamp:
            if self._spinner.stopped or time.perf_counter() > start + _PATIENCE:
                raise TimeoutError(f"no answer to frame {self._sent}")
            if time.perf_counter() >= resend:
                self._images.publish(image)
                resend += _RESEND_AFTER
            self._spinner.executor.spin_once(timeout_sec=0.1)
        return self._answer, time.perf_counter() - start

    def close(self) -> None:
        self._spinner.executor.remove_node(self)
        self.destroy_node()

    def _note(self, message: TrackArray) -> None:
        self._answer = message


def megabytes(process: subprocess.Popen[bytes], entry: str) -> float:
    """VmRSS is the resident memory now, and VmHWM its peak."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.findall(rf"{entry}:\s*(\d+)", status)[0]) * 1024 / 1e6
