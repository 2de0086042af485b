"""Which of a bag's topics play which of the node's roles."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tracker_node.configuration.topics import (
    DEPTH_TRANSPORTS,
    TRANSPORTS,
    info_topic,
    transport_topic,
)
from tracker_node.pipeline.pictures import DEBUG_TOPICS

if TYPE_CHECKING:
    from tracker_node.media.bags.bag import Bag

IGNORED = "none"
IMAGES = tuple(dict.fromkeys(TRANSPORTS.values()))
TRANSFORMS = "tf2_msgs/msg/TFMessage", "tf/msg/tfMessage"
KINDS = {
    "camera_info": "sensor_msgs/msg/CameraInfo",
    "odometry": "nav_msgs/msg/Odometry",
    "pose": "geometry_msgs/msg/PoseStamped",
    "range": "sensor_msgs/msg/Range",
    "fix": "sensor_msgs/msg/NavSatFix",
    "detections": "vision_msgs/msg/Detection2DArray",
}


@dataclass(frozen=True)
class TopicChoice:
    """An empty name leaves the choice to the bag."""

    image: str = ""
    camera_info: str = ""
    pose: str = ""
    detections: str = ""
    pose_source: str = "none"  # as the node's parameter; `any` takes whatever is unambiguous
    depth: str = ""  # never the bag's choice, since it may not be aligned
    range: str = ""  # nor this, since it may not point down
    fix: str = ""
    reserved: Collection[str] = ()  # topics that hold truth or results

    def has_camera(self, bag: "Bag") -> bool:
        """Our own debug images are no camera, unless they are asked for."""
        return bool(self.image) or not all(t.endswith(DEBUG_TOPICS) for t in bag.topics(*IMAGES))

    def image_topic(self, bag: "Bag") -> str:
        topics = bag.topics(*IMAGES)
        debug = [each for each in topics if each.endswith(DEBUG_TOPICS)]
        others = [*(debug if debug != topics else ()), self._depth(bag)]
        wanted = _spelt(self.image, TRANSPORTS, topics)
        return bag.choose(IMAGES, wanted, "--topic", others if topics != others[-1:] else ())

    def companions(self, bag: "Bag", image: str) -> dict[str, str]:
        """The topic for each role that the bag can fill."""
        roles = {"camera_info": self._camera_info(bag, image), "detections": self._detections(bag)}
        roles["depth"] = self._depth(bag)
        roles["range"] = self.range and bag.choose([KINDS["range"]], self.range, "--range-topic")
        roles["fix"] = self._fix(bag)
        for role in "odometry", "pose":
            topics = bag.topics(KINDS[role])
            named = [each for each in topics if each.strip("/") == self.pose.strip("/")]
            if self.pose_source == role:
                roles[role] = bag.choose([KINDS[role]], self.pose, "--pose-topic")
            elif self.pose_source == "any" and len(named if self.pose else topics) == 1:
                roles[role] = (named or topics)[0]
        if self.pose_source in ("tf", "any"):
            for role in "tf", "tf_static":
                topics = [each for each in bag.topics(*TRANSFORMS) if each.split("/")[-1] == role]
                roles[role] = min(topics, key=len, default="")
        return {role: topic for role, topic in roles.items() if topic}

    def _depth(self, bag: "Bag") -> str:
        kinds = [TRANSPORTS[each] for each in DEPTH_TRANSPORTS]
        wanted = _spelt(self.depth, DEPTH_TRANSPORTS, bag.topics(*kinds))
        return wanted and bag.choose(kinds, wanted, "--depth-topic")

    def _fix(self, bag: "Bag") -> str:
        if self.fix:
            return "" if self.fix == IGNORED else bag.choose([KINDS["fix"]], self.fix, "")
        topics = [each for each in bag.topics(KINDS["fix"]) if not each.endswith("target/fix")]
        return topics[0] if len(topics) == 1 and self.pose_source != "none" else ""

    def _camera_info(self, bag: "Bag", image: str) -> str:
        if self.camera_info:
            kinds = [KINDS["camera_info"]]
            return "" if self.camera_info == IGNORED else bag.choose(kinds, self.camera_info, "")
        topics = bag.topics(KINDS["camera_info"])
        if info_topic(image) in topics:
            return info_topic(image)
        return topics[0] if len(topics) == len(bag.topics(*IMAGES)) - bool(self.depth) == 1 else ""

    def _detections(self, bag: "Bag") -> str:
        topics, reserved = bag.topics(KINDS["detections"]), [t.strip("/") for t in self.reserved]
        others = [t for t in topics if t.strip("/") in reserved or t.endswith("tracked_detections")]
        if self.detections == IGNORED or not (self.detections or others != topics):
            return ""
        flag = f"--detections-topic, which may be {IGNORED}"
        return bag.choose([KINDS["detections"]], self.detections, flag, others)


def _spelt(image: str, transports: Iterable[str], topics: Iterable[str]) -> str:
    """With the name of the transport that it was recorded in, if it was in another."""
    spellings = (transport_topic(image, each).strip("/") for each in transports)
    recorded = [each.strip("/") for each in topics]
    return image and next((name for name in spellings if name in recorded), image)
