"""The frames on /tf and /tf_static.

tf2's own Python buffer needs ROS, and is not cleared when time jumps back.
"""

from contextlib import suppress
from typing import Any

from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.world.poses import ORIGIN, Pose, PoseHistory


def pose_of(position: Any, rotation: Any) -> Pose:
    """From a Point or Vector3, and a Quaternion."""
    return Pose.of(
        (position.x, position.y, position.z), (rotation.x, rotation.y, rotation.z, rotation.w)
    )


class TransformTree:
    def __init__(self) -> None:
        self._links: dict[str, tuple[str, Pose | PoseHistory]] = {}  # by child: parent and pose

    def add(self, message: Any, static: bool) -> None:
        for each in message.transforms:
            child, parent = each.child_frame_id.lstrip("/"), each.header.frame_id.lstrip("/")
            with suppress(ValueError):  # tf2 passes over a transform that is not finite, too
                pose = pose_of(each.transform.translation, each.transform.rotation)
                known, history = self._links.get(child, ("", pose))
                if known != parent or isinstance(history, Pose):
                    history = PoseHistory()
                history.add(nanoseconds(each.header) / 1e9, pose)
                self._links[child] = parent, pose if static else history

    def pose(self, world: str, frame: str, stamp: int) -> Pose:
        """Or a `LookupError` that says why there is none."""
        above_world, above_frame = (self._lineage(each.lstrip("/")) for each in (world, frame))
        common = next((each for each in above_frame if each in above_world), None)
        if common is None:
            raise LookupError(
                f"tf does not link '{frame}' to '{world}'; its root is '{above_frame[-1]}'"
            )
        down, up = (
            self._along(each[: each.index(common)], stamp) for each in (above_frame, above_world)
        )
        return up.inverse().carrying(down)

    def _lineage(self, frame: str) -> list[str]:
        frames = [frame]
        while frames[-1] in self._links and self._links[frames[-1]][0] not in frames:
            frames.append(self._links[frames[-1]][0])
        return frames

    def _along(self, frames: list[str], stamp: int) -> Pose:
        """The first of the frames, in the parent of the last."""
        total = ORIGIN
        for frame in frames:
            parent, link = self._links[frame]
            pose = link if isinstance(link, Pose) else link.at(stamp / 1e9)
            if pose is None:
                raise LookupError(f"tf from {frame} to {parent} is not near the image's stamp")
            total = pose.carrying(total)
        return total
