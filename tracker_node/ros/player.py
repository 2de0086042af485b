"""The player node: a recording or a generated scene, published as a camera."""

import time
from typing import Literal

from pydantic import Field
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from tracker_node.evaluation.sources import DEMO_SOURCE, open_source
from tracker_node.msg import TrackArray
from tracker_node.ros.camera import RELIABILITIES, TOPIC
from tracker_node.ros.messages import camera_info, image_message, nanoseconds
from tracker_node.ros.parameters import Parameters
from tracker_node.ros.running import Spinner, run_node
from tracker_node.tracking.declared import DeclaredSettings
from tracker_node.world.camera import Camera

_RESEND_AFTER = 2.0
_SETTLE = 0.5  # seconds for the subscriber to see the match that we already see


class PlayerOptions(DeclaredSettings):
    input: str = Field(
        default=DEMO_SOURCE,
        description="A video, an image folder, a MOTChallenge sequence folder, or scene:NAME.",
    )
    fps: float = Field(
        default=0.0, ge=0.0, le=10000.0, description="Frames a second; 0 takes the input's own."
    )
    loop: bool = Field(default=False, description="Start again at the end, with stamps going on.")
    frame_id: str = Field(default="camera", description="The frame_id of the images.")
    field_of_view: float = Field(
        default=0.0,
        ge=0.0,
        le=170.0,
        description="Above 0, also publish the camera_info of a lens this many degrees wide.",
    )
    reliability: Literal["reliable", "best_effort"] = Field(
        default="reliable", description="Reliability of the image publisher."
    )
    wait_for_subscriber: bool = Field(
        default=True, description="Hold the first frame until something subscribes."
    )
    lockstep: bool = Field(
        default=False,
        description="Send each frame as soon as `tracks` has answered the one before, so that none "
        "is dropped. Stamps keep the input's spacing.",
    )


class PlayerNode(Node):
    def __init__(self) -> None:
        super().__init__("player", automatically_declare_parameters_from_overrides=True)
        (options,) = Parameters(self, {PlayerOptions: ""}, PlayerOptions.model_fields).settings
        self._options: PlayerOptions = options
        self._clip = open_source(options.input, options.fps or None)
        qos = QoSProfile(depth=5, reliability=RELIABILITIES[options.reliability])
        self._images = self.create_publisher(Image, TOPIC, qos)
        self._info = (
            self.create_publisher(CameraInfo, "camera_info", 5) if options.field_of_view else None
        )
        self._answered = -1
        if options.lockstep:
            self.create_subscription(TrackArray, "tracks", self._note_answer, 10)

    def play(self, spinner: Spinner) -> None:
        if self._options.wait_for_subscriber or self._options.lockstep:
            self.get_logger().info(f"Waiting for a subscriber on {self._images.topic_name}")
            spinner.spin_until(lambda: self._images.get_subscription_count() > 0)
        started = time.monotonic() + _SETTLE
        first_stamp = self.get_clock().now().nanoseconds + round(_SETTLE * 1e9)
        offset, sent = 0.0, 0
        while not spinner.stopped and (self._options.loop or not sent):
            for frame in self._clip.frames():
                due = offset + frame.stamp
                stamp = Time(nanoseconds=first_stamp + round(due * 1e9)).to_msg()
                header = Header(stamp=stamp, frame_id=self._options.frame_id)
                message = image_message(header, frame.image)
                _wait(spinner, started + (0.0 if self._options.lockstep else due))
                if spinner.stopped:
                    break
                self._send(message, spinner)
                sent += 1
            offset = due + 1 / self._clip.rate
        self._images.wait_for_all_acked(Duration(seconds=1))
        self.get_logger().info(f"Published {sent} frames of {self._clip.name}")

    def _send(self, message: Image, spinner: Spinner) -> None:
        if self._info:
            lens = Camera.ideal((message.width, message.height), self._options.field_of_view)
            self._info.publish(camera_info(message.header, lens))
        self._images.publish(message)
        resend = time.monotonic() + _RESEND_AFTER
        while self._options.lockstep and self._answered != nanoseconds(message.header):
            spinner.executor.spin_once(timeout_sec=0.1)
            if spinner.stopped:
                return
            if time.monotonic() > resend:
                self.get_logger().warning("No answer on `tracks`: sending the frame again")
                self._images.publish(message)
                resend += _RESEND_AFTER

    def _note_answer(self, message: TrackArray) -> None:
        self._answered = nanoseconds(message.header)


def _wait(spinner: Spinner, deadline: float) -> None:
    while not spinner.stopped and (left := deadline - time.monotonic()) > 0:
        spinner.executor.spin_once(timeout_sec=min(left, 0.1))


def main() -> None:
    run_node("player", PlayerNode, PlayerNode.play)


if __name__ == "__main__":
    main()
