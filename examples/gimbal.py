"""Keeps a gimbal on a followed car, in a generated flight. Start the node, and then this:

    python -m tracker_node.ros.tracker --ros-args -p pose_source:=pose &
    python examples/gimbal.py

`rates` is all that a real controller needs. The rest stands in for the aircraft and its operator.
"""

import math

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CameraInfo, Image
from tracker_node.msg import Box, TargetBearing, TrackArray
from tracker_node.srv import FollowAt

from tracker_node.evaluation import flight
from tracker_node.pipeline import messages
from tracker_node.ros.messages import camera_info, make
from tracker_node.world.poses import Pose

GAIN = 3.0  # a second
RATE, SECONDS, CLICK_TIME = 15, 8, 0.5


def rates(bearing: TargetBearing) -> tuple[float, float]:
    """Of yaw and pitch: turn with the line of sight, and take out what is left of the error."""
    # Looking down, a turn in yaw moves the picture less.
    across = bearing.yaw_error / max(math.cos(bearing.pitch), 0.2)
    return bearing.yaw_rate + GAIN * across, bearing.pitch_rate + GAIN * bearing.pitch_error


class Aircraft(Node):
    def __init__(self) -> None:
        super().__init__("aircraft")
        self.yaw, self.pitch, self.command = 1.45, -0.9, (0.0, 0.0)
        self._landscape, self._answered = flight.Landscape(), None
        kinds = {"camera_info": CameraInfo, "pose": PoseStamped, "image": Image}
        self._senders = [self.create_publisher(kind, topic, 5) for topic, kind in kinds.items()]
        self.follow = self.create_client(FollowAt, "follow_at")
        self.create_subscription(TargetBearing, "target/bearing", self._steer, 5)
        self.create_subscription(TrackArray, "tracks", self._note, 5)

    def fly(self, seconds: float) -> tuple[Image, np.ndarray]:
        """Send a frame and wait for its tracks. Returns it, and where the car is in it."""
        self.yaw, self.pitch = np.add((self.yaw, self.pitch), np.divide(self.command, RATE))
        place, angles = flight.vehicle_at(seconds), (0, -self.pitch, math.pi / 2 - self.yaw)
        camera, stamp = Pose.of_mount(place, angles), round((1 + seconds) * 1e9)
        pose = PoseStamped(header=messages.header(make, stamp, "map"))
        pose.pose.position, turn = messages.triple(make, "Point", place), pose.pose.orientation
        turn.x, turn.y, turn.z, turn.w = Rotation.from_euler("xyz", angles).as_quat().tolist()
        header = messages.header(make, stamp, "camera")
        image = messages.image(make, header, self._landscape.picture(camera, seconds))
        while self._answered != header:  # again, until the node is there
            sent = camera_info(header, flight.CAMERA), pose, image
            for sender, message in zip(self._senders, sent, strict=True):
                sender.publish(message)
            for _ in range(20):
                if self._answered != header:
                    rclpy.spin_once(self, timeout_sec=0.1)
        return image, flight.car_in_picture(camera, seconds)

    def _steer(self, bearing: TargetBearing) -> None:
        self.command = rates(bearing) if bearing.tracked else (0.0, 0.0)

    def _note(self, tracks: TrackArray) -> None:
        self._answered = tracks.header


def main() -> None:
    rclpy.init()
    aircraft = Aircraft()
    first, (x, y) = aircraft.fly(0.0)
    for number in range(1, RATE * SECONDS + 1):
        _, car = aircraft.fly(number / RATE)
        if number == round(CLICK_TIME * RATE):  # on the first frame, which the operator sees late
            aircraft.follow.wait_for_service()
            click = FollowAt.Request(stamp=first.header.stamp, box=Box(x=float(x), y=float(y)))
            rclpy.spin_until_future_complete(aircraft, aircraft.follow.call_async(click))
        if number % RATE == 0:
            off = np.linalg.norm(car - np.divide(flight.CAMERA.size, 2))
            print(
                f"After {number // RATE} s the car is {off:.0f} pixels from the middle", flush=True
            )
    rclpy.shutdown()


if __name__ == "__main__":
    main()
