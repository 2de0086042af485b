"""Conversion to ROS messages."""

import array

import numpy as np
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from tracker_node import msg
from tracker_node.kernels import Array
from tracker_node.tracking import Track, TrackState

_STATES = {state: getattr(msg.Track, state.name) for state in TrackState}
_NAMED_ENCODINGS = {
    ("uint8", 1): "mono8",
    ("uint8", 3): "bgr8",
    ("uint16", 1): "mono16",
    ("uint16", 3): "bgr16",
}


def nanoseconds(header: Header) -> int:
    return int(header.stamp.sec * 10**9 + header.stamp.nanosec)


def track_array(header: Header, tracks: list[Track]) -> msg.TrackArray:
    return msg.TrackArray(header=header, tracks=[_track(each) for each in tracks])


def image_message(header: Header, image: Array) -> Image:
    channels = image.size // (image.shape[0] * image.shape[1])
    plain = f"{8 * image.itemsize}{image.dtype.kind.upper().replace('I', 'S')}C{channels}"
    message = Image(header=header, height=image.shape[0], width=image.shape[1])
    message.encoding = _NAMED_ENCODINGS.get((image.dtype.name, channels), plain)
    message.step = image[0].nbytes
    # Any other type is checked byte by byte, which takes hundreds of times longer.
    message.data = array.array("B", image.tobytes())
    return message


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
