"""An RGB-D robot's messages, and a run over them as the node would make it."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.media.bags.writer import BagMessages
from tracker_node.media.clip import Frame, Recorded
from tracker_node.pipeline import messages
from tracker_node.pipeline.messages import Messages
from tracker_node.pipeline.placing import Placing
from tracker_node.pipeline.replay import with_geometry
from tracker_node.tracking import MultiTracker, Track
from tracker_node.world.poses import Pose
from tracker_node.world.survey import Survey

EPOCH = 1_700_000_000 * 10**9
FRAME = "camera_optical"


def sensor_messages(
    make: Messages, seconds: float, matrix: Array, metres: Array, body: Pose
) -> dict[str, Any]:
    """All but the image, by topic."""
    stamp = EPOCH + round(seconds * 1e9)
    header, (height, width) = messages.header(make, stamp, FRAME), metres.shape
    odometry = make("nav_msgs/Odometry", header=messages.header(make, stamp, "odom"))
    quaternion = dict(zip("xyzw", body.rotation.as_quat().tolist(), strict=True))
    odometry.pose.pose.position = messages.triple(make, "Point", body.position)
    odometry.pose.pose.orientation = make("geometry_msgs/Quaternion", **quaternion)
    sizes = {"width": width, "height": height}
    return {
        "camera_info": make("sensor_msgs/CameraInfo", header=header, k=matrix.ravel(), **sizes),
        "odometry": odometry,
        "depth": messages.image(make, header, metres),
    }


def as_frame(number: int, seconds: float, image: Array, *sensors: Any) -> Frame:
    """`sensors` are the last arguments of `sensor_messages`."""
    stamp, sent = EPOCH + round(seconds * 1e9), sensor_messages(BagMessages(), seconds, *sensors)
    return Frame(number, seconds, image, Recorded(stamp, FRAME, stamp, tuple(sent.items())))


def surveyed(
    frames: Iterable[Frame], seed: int = 0, **options: Any
) -> Iterator[tuple[list[Track], Survey]]:
    tracker = MultiTracker.from_method("auto", seed=seed)
    placing = Placing(WorldOptions(**{"pose_source": "odometry"} | options), lambda *_: None)
    for frame in frames:
        geometry = with_geometry(placing, frame).geometry
        tracks = tracker.update(frame.image, frame.stamp, geometry=geometry, **frame.detections)
        yield tracks, placing.place(tracks)


def found_share(
    boxes: Iterable[Array | None], history: Iterable[list[Track]]
) -> tuple[float, float]:
    """The share of the `boxes` that have a track at IoU 0.3, and the tracks a frame on no box."""
    found, others = [], []
    for box, tracks in zip(boxes, history, strict=True):
        own = box_math.from_corner(np.reshape([each.box for each in tracks], (-1, 4)))
        overlaps = np.zeros(len(own)) if box is None else box_math.ious(own, box[None])[:, 0]
        found += [] if box is None else [overlaps.max(initial=0) >= 0.3]
        others.append(len(own) - (overlaps.max(initial=0) > 0))
    return float(np.mean(found or [0])), float(np.mean(others))
