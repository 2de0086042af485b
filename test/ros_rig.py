"""A node in the test's process, and the installed executables in processes of their own."""

import itertools
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from ament_index_python.packages import get_package_prefix
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from sensor_msgs.msg import Image
from std_msgs.msg import Header
from tracker_node.msg import TrackArray

from tracker_node.ros.loopback import stop
from tracker_node.ros.messages import image_message

PATIENCE = 120  # seconds; enough to compile the kernels
_DROPPED = "failed to send response"
_NUMBERS = itertools.count()


def message_of(frame):
    stamp = Time(nanoseconds=10**18 + round(frame.stamp * 1e9)).to_msg()
    return image_message(Header(stamp=stamp, frame_id="lens"), frame.image)


class Rig:
    def __init__(self, folder):
        self.namespace = f"/rig{next(_NUMBERS)}"
        self.node = Node("test", namespace=self.namespace)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._log = folder / "nodes.log"
        self._log.touch()
        self._processes = []
        self.camera, self.encode = None, message_of

    @property
    def log(self):
        return self._log.read_text()

    @staticmethod
    def executable(name):
        return Path(get_package_prefix("tracker_node")) / "lib" / "tracker_node" / name

    def start(self, name, *arguments, **parameters):
        command = [self.executable(name), "--ros-args", "-r", f"__ns:={self.namespace}", *arguments]
        for parameter, value in parameters.items():
            command += ["-p", f"{parameter}:={value}"]
        return self.run(command)

    def run(self, command, **options):
        with self._log.open("a") as log:
            self._processes.append(subprocess.Popen(command, stdout=log, stderr=log, **options))
        return self._processes[-1]

    @staticmethod
    @contextmanager
    def paused(process):
        process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            process.send_signal(signal.SIGCONT)

    def wait(self, done, seconds=PATIENCE):
        deadline = time.monotonic() + seconds
        while not done():
            assert time.monotonic() < deadline, f"timed out; the nodes said:\n{self.log}"
            assert not any(each.poll() for each in self._processes), f"a node failed:\n{self.log}"
            self._executor.spin_once(timeout_sec=0.02)

    def listen(self, kind, topic):
        received = []
        self.node.create_subscription(kind, topic, received.append, 1000)
        return received

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service)
        self.wait(client.service_is_ready)
        # Fast DDS drops the answer if the server has not yet discovered a new client.
        while not (future := self._asked(client, kind.Request(**fields))).done():
            client.remove_pending_request(future)
        return future.result()

    def _asked(self, client, request):
        dropped, future = self.log.count(_DROPPED), client.call_async(request)
        self.wait(lambda: future.done() or self.log.count(_DROPPED) > dropped)
        return future

    def connect(self, frame, reliability=ReliabilityPolicy.RELIABLE, kind=Image, topic="image"):
        """Become the camera, and repeat one frame until both directions are known to work."""
        self.tracks = self.listen(TrackArray, "tracks")
        qos = QoSProfile(depth=5, reliability=reliability)
        self.camera = self.node.create_publisher(kind, topic, qos)
        self.repeat(frame, until=lambda: self.tracks)

    def repeat(self, frame, until):
        timer = self.node.create_timer(0.2, lambda: self.camera.publish(self.encode(frame)))
        self.wait(until)
        self.node.destroy_timer(timer)

    def send(self, frame):
        """Publish a frame and return its tracks."""
        message = self.encode(frame)
        self.tracks.clear()
        self.camera.publish(message)
        self.wait(lambda: self.tracks and self.tracks[-1].header == message.header, 20)
        return self.tracks[-1].tracks

    def close(self):
        for process in self._processes:
            stop(process)
        self._executor.shutdown()
        self.node.destroy_node()
