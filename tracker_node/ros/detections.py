"""vision_msgs in and out, where that package is installed."""

from collections import deque
from importlib.util import find_spec
from typing import Any

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Header

from tracker_node.ros.messages import nanoseconds
from tracker_node.tracking import Track, TrackState
from tracker_node.tracking.box_flow import LONGEST_DELAY
from tracker_node.tracking.detections import check_detections

_WARNING_PERIOD = 10.0


def has_vision_msgs() -> bool:
    return find_spec("vision_msgs") is not None


class DetectionTopics:
    def __init__(self, node: Node) -> None:
        from vision_msgs import msg

        self._node, self._types = node, msg
        self._waiting: deque[Any] = deque(maxlen=32)
        kind = msg.Detection2DArray
        self._subscription = node.create_subscription(
            kind, "detections", self._receive, qos_profile_sensor_data
        )
        self._publisher = node.create_publisher(kind, "tracked_detections", 10)

    def take(self, header: Header, stamp: float) -> dict[str, Any]:
        """The newest answer to this image or an earlier one, as arguments for `update`."""
        now, latest = nanoseconds(header), None
        # One that is ahead waits for its image, unless it is so far ahead that none will come.
        while (
            self._waiting
            and not 0 < nanoseconds(self._waiting[0].header) - now < LONGEST_DELAY * 1e9
        ):
            latest = self._waiting.popleft()
        if latest is None:
            return {}
        age, rows, labels = (now - nanoseconds(latest.header)) / 1e9, [], []
        for each in latest.detections:
            best = max((r.hypothesis for r in each.results), key=lambda h: h.score, default=None)
            centre, width, height = each.bbox.center.position, each.bbox.size_x, each.bbox.size_y
            rows.append(
                (
                    centre.x - width / 2,
                    centre.y - height / 2,
                    width,
                    height,
                    best.score if best else 1.0,
                )
            )
            labels.append(best.class_id if best else "")
        try:
            if not 0 <= age <= LONGEST_DELAY:
                raise ValueError(
                    f"their stamp is {age:.1f} s before the image's; copy the image's header"
                )
            check_detections(rows, labels, age)
        except ValueError as error:
            self._node.get_logger().warning(
                f"Dropped detections: {error}", throttle_duration_sec=_WARNING_PERIOD
            )
            return {}
        return {"detections": rows, "labels": labels, "detections_stamp": stamp - age}

    def publish(self, header: Header, tracks: list[Track]) -> None:
        if self._publisher.get_subscription_count():
            found = [
                self._detection(header, each)
                for each in tracks
                if each.state is not TrackState.LOST
            ]
            self._publisher.publish(self._types.Detection2DArray(header=header, detections=found))

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)
        self._node.destroy_publisher(self._publisher)

    def _receive(self, message: Any) -> None:
        self._waiting.append(message)

    def _detection(self, header: Header, track: Track) -> Any:
        result = self._types.ObjectHypothesisWithPose()
        result.hypothesis.class_id, result.hypothesis.score = track.label, track.confidence
        detection = self._types.Detection2D(header=header, id=str(track.id), results=[result])
        x, y, width, height = map(float, track.box)
        box = detection.bbox
        box.center.position.x, box.center.position.y = x + width / 2, y + height / 2
        box.center.theta, box.size_x, box.size_y = track.rotation, width, height
        return detection
