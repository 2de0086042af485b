"""The messages that tracks go out in."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from tracker_node.kernels import Array
from tracker_node.tracking import Track, TrackState
from tracker_node.world.locator import Placement
from tracker_node.world.survey import Survey

STATES = {TrackState.TRACKED: 1, TrackState.COASTING: 2, TrackState.LOST: 3}  # as in Track.msg
_NAMED_ENCODINGS = {
    ("uint8", 1): "mono8",
    ("uint8", 3): "bgr8",
    ("uint16", 1): "mono16",
    ("uint16", 3): "bgr16",
}


class Messages(Protocol):
    """Makes messages for rclpy, or for a bag."""

    def __call__(self, kind: str, **fields: Any) -> Any:
        """`kind` is such as `std_msgs/Header`. Fields that are not given have their defaults."""

    def octets(self, values: Array) -> Any:
        """An array's bytes, as a uint8[] field."""


def header(make: Messages, stamp: int, frame_id: str) -> Any:
    seconds, nanoseconds = divmod(stamp, 10**9)
    time = make("builtin_interfaces/Time", sec=seconds, nanosec=nanoseconds)
    return make("std_msgs/Header", stamp=time, frame_id=frame_id)


def triple(make: Messages, kind: str, values: Array | Sequence[float]) -> Any:
    """A Point or a Vector3."""
    x, y, z = map(float, values)
    return make(f"geometry_msgs/{kind}", x=x, y=y, z=z)


def image(make: Messages, stamped: Any, pixels: Array) -> Any:
    height, width = pixels.shape[:2]
    channels = pixels.size // (height * width)
    plain = f"{8 * pixels.itemsize}{pixels.dtype.kind.upper().replace('I', 'S')}C{channels}"
    return make(
        "sensor_msgs/Image",
        header=stamped,
        height=height,
        width=width,
        encoding=_NAMED_ENCODINGS.get((pixels.dtype.name, channels), plain),
        step=pixels[0].nbytes,
        data=make.octets(pixels),
    )


def track_array(
    make: Messages,
    stamped: Any,
    tracks: Sequence[Track],
    survey: Survey,
) -> Any:
    messages = [_track(make, each, survey.measured.get(each.id)) for each in tracks]
    frame = survey.frame if any(each.world_valid for each in messages) else ""
    return make("tracker_node/TrackArray", header=stamped, world_frame_id=frame, tracks=messages)


def _track(make: Messages, track: Track, placement: Placement | None) -> Any:
    x, y, width, height = map(float, track.box)
    message = make(
        "tracker_node/Track",
        id=track.id,
        state=STATES[track.state],
        followed=track.followed,
        box=make("tracker_node/Box", x=x, y=y, width=width, height=height),
        rotation=track.rotation,
        velocity_x=track.velocity[0],
        velocity_y=track.velocity[1],
        covariance=np.array(track.covariance).ravel(),
        confidence=track.confidence,
        effective_particles=track.effective_particles,
        age=track.age,
        label=track.label,
    )
    if placement:
        message.bearing_valid, message.bearing = True, triple(make, "Vector3", placement.bearing)
        if place := placement.place:
            message.world_valid = True
            message.world_position = triple(make, "Point", place.position)
            message.world_velocity = triple(make, "Vector3", place.velocity)
    return message


def detection(make: Messages, stamped: Any, row: Sequence[float], label: str) -> Any:
    """A Detection2D from x, y, width, height and score."""
    x, y, width, height, score = map(float, row)
    result = make("vision_msgs/ObjectHypothesisWithPose")
    result.hypothesis.class_id, result.hypothesis.score = label, score
    message = make("vision_msgs/Detection2D", header=stamped, results=[result])
    box = message.bbox
    box.center.position.x, box.center.position.y = x + width / 2, y + height / 2
    box.size_x, box.size_y = width, height
    return message
