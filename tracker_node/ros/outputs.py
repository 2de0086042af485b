"""All that the tracker node publishes for a frame."""

from rclpy.node import Node
from rclpy.qos_overriding_options import QoSOverridingOptions
from std_msgs.msg import Header

from tracker_node.kernels import Array
from tracker_node.msg import TrackArray
from tracker_node.pipeline.intake import Intake, Warn
from tracker_node.pipeline.messages import track_array
from tracker_node.pipeline.placing import Placing
from tracker_node.ros.debug_images import DebugImages
from tracker_node.ros.detections import DetectionTopics, has_vision_msgs
from tracker_node.ros.diagnostics import Diagnostics
from tracker_node.ros.inbox import Inbox
from tracker_node.ros.markers import Markers
from tracker_node.ros.messages import make
from tracker_node.ros.world_topics import WorldTopics
from tracker_node.tracking.ensemble import Ensemble


class Outputs:
    def __init__(
        self,
        node: Node,
        inbox: Inbox,
        ensemble: Ensemble,
        placing: Placing,
        intake: Intake,
        warn: Warn,
        marker_frame: str,
    ) -> None:
        self._node, self._ensemble, self._placing = node, ensemble, placing
        overridable = QoSOverridingOptions.with_default_policies()
        self._tracks = node.create_publisher(
            TrackArray, "tracks", 10, qos_overriding_options=overridable
        )
        self._world = WorldTopics(node, placing.options.target_frame)
        self._debug = DebugImages(node)
        self._markers = Markers(node, ensemble.follow_track, marker_frame)
        self.detections = DetectionTopics(node, inbox, warn) if has_vision_msgs() else None
        queues = [self.detections.queue] if self.detections else []
        self.diagnostics = Diagnostics(node, ensemble.automatic, intake, [placing, *queues])

    def publish(self, header: Header, image: Array, seconds: float) -> None:
        tracks = self._ensemble.tracks
        survey = self._placing.place(tracks)
        self._tracks.publish(track_array(make, header, tracks, survey))
        self._world.publish(header, survey)
        self.diagnostics.note(header)
        if self.detections:
            self.detections.publish(header, tracks, survey)
        self._markers.publish(header, tracks, survey)
        self._debug.publish(header, image, seconds, tracks, self._ensemble.automatic.inspect())

    def close(self) -> None:
        self._node.destroy_publisher(self._tracks)
        for part in self._world, self._debug, self._markers, self.diagnostics, self.detections:
            if part:
                part.close()
