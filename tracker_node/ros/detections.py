"""vision_msgs in and out, where that package is installed."""

from importlib.util import find_spec
from typing import Any

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Header

from tracker_node.pipeline import messages
from tracker_node.pipeline.detections import DetectionQueue
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.world_messages import pose_with_covariance
from tracker_node.ros.inbox import Inbox
from tracker_node.ros.messages import make, message_type
from tracker_node.tracking import Track, TrackState
from tracker_node.world.survey import Survey

DETECTIONS = "vision_msgs/Detection2DArray"


def has_vision_msgs() -> bool:
    return find_spec("vision_msgs") is not None


class DetectionTopics:
    def __init__(self, node: Node, inbox: Inbox, warn: Warn) -> None:
        self._inbox = inbox
        self._node, self.queue, kind = node, DetectionQueue(warn), message_type(DETECTIONS)
        self._subscription = inbox.subscribe(
            kind, "detections", self.queue.add, qos_profile_sensor_data
        )
        self._publisher = node.create_publisher(kind, "tracked_detections", 10)

    def publish(self, header: Header, tracks: list[Track], survey: Survey) -> None:
        if self._publisher.get_subscription_count():
            found = [
                _detection(header, e, survey) for e in tracks if e.state is not TrackState.LOST
            ]
            self._publisher.publish(make(DETECTIONS, header=header, detections=found))

    def close(self) -> None:
        self._inbox.unsubscribe(self._subscription)
        self._node.destroy_publisher(self._publisher)


def _detection(header: Header, track: Track, survey: Survey) -> Any:
    message = messages.detection(make, header, (*track.box, track.confidence), track.label)
    message.id, message.bbox.center.theta = str(track.id), track.rotation
    if survey.pose and (place := survey.placements[track.id].place):
        back = survey.pose.inverse()  # the header is the camera's
        turn, middle = back.matrix[:3, :3], back.apply(survey.middle_of(place))
        covariance = turn @ place.relative_covariance @ turn.T
        message.results[0].pose = pose_with_covariance(make, middle, covariance)
    return message
