"""Conversion to ROS messages."""

import array
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from tracker_node import msg
from tracker_node.kernels import Array
from tracker_node.tracking import Track, TrackState
from tracker_node.world.camera import Camera
from tracker_node.world.locator import Placement
from tracker_node.world.poses import Pose

_STATES = {state: getattr(msg.Track, state.name) for state in TrackState}
_NAMED_ENCODINGS = {
    ("uint8", 1): "mono8",
    ("uint8", 3): "bgr8",
    ("uint16", 1): "mono16",
    ("uint16", 3): "bgr16",
}


def nanoseconds(header: Header) -> int:
    return int(header.stamp.sec * 10**9 + header.stamp.nanosec)


def point(values: Array) -> Point:
    x, y, z = values.tolist()
    return Point(x=float(x), y=float(y), z=float(z))


def pose_of(position: Any, rotation: Any) -> Pose:
    """From a Point or Vector3, and a Quaternion."""
    return Pose.of(
        (position.x, position.y, position.z), (rotation.x, rotation.y, rotation.z, rotation.w)
    )


def track_array(
    header: Header, tracks: list[Track], placements: dict[int, Placement], world_frame: str
) -> msg.TrackArray:
    messages = [_track(each) for each in tracks]
    for message in messages:
        if placement := placements.get(message.id):
            message.bearing_valid, message.bearing = True, _vector(placement.bearing)
            if ground := placement.ground:
                message.world_valid, message.world_position = True, point(ground.position)
                message.world_velocity = _vector(ground.velocity)
    frame = world_frame if any(each.world_valid for each in messages) else ""
    return msg.TrackArray(header=header, world_frame_id=frame, tracks=messages)


def camera_info(header: Header, camera: Camera) -> CameraInfo:
    """For a camera without distortion."""
    info = CameraInfo(header=header, width=camera.size[0], height=camera.size[1])
    info.distortion_model, info.d = "plumb_bob", [0.0] * 5
    info.k, info.r = camera.matrix.ravel(), np.eye(3).ravel()
    info.p = np.c_[camera.matrix, np.zeros(3)].ravel()
    return info


def image_message(header: Header, image: Array) -> Image:
    channels = image.size // (image.shape[0] * image.shape[1])
    plain = f"{8 * image.itemsize}{image.dtype.kind.upper().replace('I', 'S')}C{channels}"
    message = Image(header=header, height=image.shape[0], width=image.shape[1])
    message.encoding = _NAMED_ENCODINGS.get((image.dtype.name, channels), plain)
    message.step = image[0].nbytes
    # Any other type is checked byte by byte, which takes hundreds of times longer.
    message.data = array.array("B", image.tobytes())
    return message


def _vector(values: Array) -> Vector3:
    x, y, z = values.tolist()
    return Vector3(x=x, y=y, z=z)


def _track(track: Track) -> msg.Track:
    x, y, width, height = map(float, track.box)
    return msg.Track(
        id=track.id,
        state=_STATES[track.state],
        followed=track.followed,
        box=msg.Box(x=x, y=y, width=width, height=height),
        rotation=track.rotation,
        velocity_x=track.velocity[0],
        velocity_y=track.velocity[1],
        covariance=np.array(track.covariance).ravel(),
        confidence=track.confidence,
        effective_particles=track.effective_particles,
        age=track.age,
        label=track.label,
    )
