"""Message types for bags: those that a bag defines, and else those that we know."""

import functools
from typing import Any

from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

from tracker_node.media.bags.own_messages import OWN_MESSAGES
from tracker_node.media.bags.storage import Channel, zstd

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_IDL_PART = "=" * 80 + "\nIDL: "
# For Humble's sqlite3 bags, which hold no definitions. vision_msgs is version 4.
_VISION_MESSAGES = {
    "Point2D": "float64 x\nfloat64 y",
    "Pose2D": "Point2D position\nfloat64 theta",
    "BoundingBox2D": "Pose2D center\nfloat64 size_x\nfloat64 size_y",
    "ObjectHypothesis": "string class_id\nfloat64 score",
    "ObjectHypothesisWithPose": "ObjectHypothesis hypothesis\n"
    "geometry_msgs/PoseWithCovariance pose",
    "Detection2D": "std_msgs/Header header\nObjectHypothesisWithPose[] results\n"
    "BoundingBox2D bbox\nstring id",
    "Detection2DArray": "std_msgs/Header header\nDetection2D[] detections",
}
_VIDEO_MESSAGES = {
    "foxglove_msgs/msg/CompressedVideo": "builtin_interfaces/Time timestamp\nstring frame_id\n"
    "uint8[] data\nstring format",
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket": "std_msgs/Header header\nint32 width\n"
    "int32 height\nstring encoding\nuint64 pts\nuint8 flags\nbool is_bigendian\nuint8[] data",
}


@functools.cache
def known_types() -> Any:
    store = get_typestore(Stores.ROS2_JAZZY)
    for package, messages in ("tracker_node", OWN_MESSAGES), ("vision_msgs", _VISION_MESSAGES):
        for name, text in messages.items():
            store.register(get_types_from_msg(text, f"{package}/msg/{name}"))
    for kind, text in _VIDEO_MESSAGES.items():
        store.register(get_types_from_msg(text, kind))
    return store


def deserialise(channel: Channel, data: bytes) -> Any:
    """A message that cannot be read raises `ValueError`."""
    try:
        store = _types_of(channel)
        if channel.ros1:
            return store.deserialize_ros1(data, channel.kind)
        plain = zstd.decompress(data) if data.startswith(_ZSTD_MAGIC) else data
        return store.deserialize_cdr(plain, channel.kind)
    except Exception as error:  # generated code, which raises whatever its unpacking does
        raise ValueError(f"it is no readable {channel.kind} ({error!r:.100})") from None


@functools.lru_cache(64)
def _types_of(channel: Channel) -> Any:
    if not channel.definition:
        return known_types()
    store, types = get_typestore(Stores.EMPTY), dict[str, Any]()
    if channel.definition.startswith(_IDL_PART):
        for part in channel.definition.split(_IDL_PART)[1:]:
            types |= get_types_from_idl(part.partition("\n")[2])
    else:
        types = get_types_from_msg(channel.definition, channel.kind)
    store.register(types)
    return store
