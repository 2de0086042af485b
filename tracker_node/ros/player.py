"""The player node: a recording, a stream or a generated scene, published as a camera."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal

from pydantic import ConfigDict, Field
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, Image

from tracker_node.evaluation.sources import DEMO_SOURCE, LIVE_SOURCE_HELP, TIMEOUT_HELP, open_source
from tracker_node.kernels import Array
from tracker_node.media.clip import Cut, Recorded
from tracker_node.media.live import USUAL_TIMEOUT, Patience
from tracker_node.msg import TrackArray
from tracker_node.pipeline.bag_topics import TopicChoice
from tracker_node.pipeline.messages import header
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.ros.camera import TOPIC
from tracker_node.ros.companions import Companions
from tracker_node.ros.image_subscription import RELIABILITIES
from tracker_node.ros.messages import camera_info, image_message, make
from tracker_node.ros.parameters import Parameters
from tracker_node.ros.running import Spinner, run_node
from tracker_node.tracking.declared import DeclaredSettings
from tracker_node.world.camera import Camera

_RESEND_AFTER = 2.0
_TICK = 0.02  # seconds between messages on /clock
_SETTLE = 0.5  # seconds for the subscriber to see the match that we already see


class PlayerOptions(DeclaredSettings):
    model_config = ConfigDict(coerce_numbers_to_str=True)  # a bag may be called 20240501

    input: str = Field(
        default=DEMO_SOURCE,
        description=LIVE_SOURCE_HELP,
    )
    fps: float = Field(
        default=0.0, ge=0.0, le=10000.0, description="Frames a second; 0 takes the input's own."
    )
    start: float = Field(
        default=0.0, ge=0.0, le=1e7, description="Seconds into the input to start at."
    )
    end: float = Field(default=0.0, ge=0.0, le=1e7, description="And to stop at; 0 is its end.")
    timeout: float = Field(default=USUAL_TIMEOUT, ge=0.0, le=86400.0, description=TIMEOUT_HELP)
    loop: bool = Field(
        default=False, description="Start again at the end. Stamps go on, but a bag's jump back."
    )
    clock: bool = Field(default=True, description="Publish the input's time on /clock.")
    frame_id: str = Field(
        default="camera", description="The frame_id of images that are not a bag's."
    )
    topic: str = Field(default="", description="A bag's image topic, if it has several.")
    camera_info_topic: str = Field(default="", description="Its CameraInfo topic, or none.")
    pose_topic: str = Field(default="", description="Its Odometry or PoseStamped topic.")
    depth_topic: str = Field(default="", description="Its aligned depth topic.")
    range_topic: str = Field(default="", description="Its downward Range topic.")
    fix_topic: str = Field(default="", description="Its NavSatFix topic, or none.")
    detections_topic: str = Field(default="", description="Its Detection2DArray topic, or none.")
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


class _StoppedError(Exception):
    """Ends the wait for a live source."""


class PlayerNode(Node):
    def __init__(self) -> None:
        super().__init__("player", automatically_declare_parameters_from_overrides=True)
        (options,) = Parameters(self, {PlayerOptions: ""}, PlayerOptions.model_fields).settings
        self._options: PlayerOptions = options
        qos = QoSProfile(depth=5, reliability=RELIABILITIES[options.reliability])
        self._images = self.create_publisher(Image, TOPIC, qos)
        self._ticks = self.create_publisher(Clock, "/clock", 10) if options.clock else None
        self._answered: int | None = None
        if options.lockstep:
            self.create_subscription(TrackArray, "tracks", self._note_answer, 10)

    def play(self, spinner: Spinner) -> None:
        with suppress(_StoppedError):
            self._open(spinner)
            self._publish_all(spinner)

    def _open(self, spinner: Spinner) -> None:
        def idle() -> None:
            spinner.executor.spin_once(timeout_sec=0)
            if spinner.stopped:
                raise _StoppedError

        options = self._options
        topics = options.camera_info_topic, options.pose_topic, options.detections_topic
        sensors = options.depth_topic, options.range_topic, options.fix_topic
        choice = TopicChoice(options.topic, *topics, "any", *sensors)
        cut, patience = Cut(options.start, options.end or math.inf), Patience(options.timeout, idle)
        self._clip = open_source(options.input, options.fps or None, cut, choice, patience)
        self._companions, self._info = Companions(self, self._clip.companions), None
        if options.field_of_view and "camera_info" not in self._clip.companions:
            self._info = self.create_publisher(CameraInfo, "camera_info", 5)

    def _publish_all(self, spinner: Spinner) -> None:
        if self._options.wait_for_subscriber or self._options.lockstep:
            self.get_logger().info(f"Waiting for a subscriber on {self._images.topic_name}")
            spinner.spin_until(lambda: self._images.get_subscription_count() > 0)
        started, sent = time.monotonic() + _SETTLE, 0
        try:
            for due, origin, image in self._schedule(time.time_ns() + round(_SETTLE * 1e9)):
                message = image_message(header(make, origin.stamp, origin.frame_id), image)
                deadline = started + (0.0 if self._options.lockstep else due)
                self._wait(spinner, deadline, origin.arrival if sent else None)
                if spinner.stopped:
                    break
                self._tick(origin.arrival)
                self._companions.publish(origin)
                self._send(message, spinner)
                spinner.executor.spin_once(timeout_sec=0)
                sent += 1
        finally:
            self._images.wait_for_all_acked(Duration(seconds=1))
            self.get_logger().info(f"Published {sent} frames of {self._clip.name}")

    def _schedule(self, now: int) -> Iterator[tuple[float, Recorded, Array]]:
        """Each frame with the seconds after which it is due. A bag's keeps its header."""
        if self._clip.live:
            for frame in self._clip.frames():
                yield -math.inf, frame.origin._replace(frame_id=self._options.frame_id), frame.image
            return
        offset = due = 0.0
        while True:
            first = None
            for frame in self._clip.frames():
                paced = frame.recorded and not self._options.fps
                moment = frame.origin.arrival / 1e9 if paced else frame.stamp
                first = moment if first is None else first
                due = offset + moment - first
                stamp = now + round(due * 1e9)
                yield (
                    due,
                    frame.recorded or Recorded(stamp, self._options.frame_id, stamp),
                    frame.image,
                )
            if not self._options.loop:
                return
            offset = due + 1 / self._clip.rate

    def _wait(self, spinner: Spinner, deadline: float, clock_then: int | None) -> None:
        while not spinner.stopped and (left := deadline - time.monotonic()) > 0:
            if clock_then is not None:
                self._tick(max(clock_then - round(left * 1e9), min(self._ticked, clock_then)))
            spinner.executor.spin_once(timeout_sec=min(left, _TICK))

    def _tick(self, now: int) -> None:
        self._ticked = now
        if self._ticks:
            self._ticks.publish(Clock(clock=Time(nanoseconds=now).to_msg()))

    def _send(self, message: Image, spinner: Spinner) -> None:
        if self._info:
            lens = Camera.ideal((message.width, message.height), self._options.field_of_view)
            self._info.publish(camera_info(message.header, lens))
        self._answered = None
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


def main() -> None:
    run_node("player", PlayerNode, PlayerNode.play)


if __name__ == "__main__":
    main()
