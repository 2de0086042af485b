"""The camera's pose from tf2."""

from rclpy.node import Node
from rclpy.time import Time

from tracker_node.pipeline.placing import pose_of
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.tracking import SettingsError
from tracker_node.world.poses import REACH, Pose


class Transforms:
    def __init__(self, node: Node) -> None:
        try:
            import tf2_ros
        except ImportError:
            raise SettingsError("pose_source cannot be 'tf': tf2_ros is not installed") from None
        self._failure = tf2_ros.TransformException
        self._buffer = tf2_ros.Buffer()
        self._listener = tf2_ros.TransformListener(self._buffer, node)

    def pose(self, world: str, frame: str, stamp: int) -> Pose:
        """At the image's stamp, or the latest if that is nearly as new. Never waits."""
        try:
            exact = self._buffer.can_transform(world, frame, Time(nanoseconds=stamp))
            when = Time(nanoseconds=stamp) if exact else Time()
            found = self._buffer.lookup_transform(world, frame, when)
        except self._failure as error:
            raise LookupError(str(error)) from None
        if not exact and abs(stamp - nanoseconds(found.header)) > REACH * 1e9:
            raise LookupError(f"tf from {frame} to {world} is not near the image's stamp")
        return pose_of(found.transform.translation, found.transform.rotation)
