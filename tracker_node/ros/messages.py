"""Making rclpy's messages."""

import array
import functools
import importlib
from typing import Any

import numpy as np
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from tracker_node.kernels import Array
from tracker_node.pipeline import messages
from tracker_node.world.camera import Camera


@functools.cache
def message_type(kind: str) -> Any:
    """`kind` is such as `std_msgs/Header`."""
    package, _, name = kind.partition("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)


class _RosMessages:
    def __call__(self, kind: str, **fields: Any) -> Any:
        return message_type(kind)(**fields)

    def octets(self, values: Array) -> Any:
        # Any other type is checked byte by byte, which takes hundreds of times longer.
        return array.array("B", values.tobytes())


make = _RosMessages()


def image_message(header: Header, image: Array) -> Image:
    return messages.image(make, header, image)


def camera_info(header: Header, camera: Camera) -> CameraInfo:
    """For a camera without distortion."""
    info = CameraInfo(header=header, width=camera.size[0], height=camera.size[1])
    info.distortion_model, info.d = "plumb_bob", [0.0] * 5
    info.k, info.r = camera.matrix.ravel(), np.eye(3).ravel()
    info.p = np.c_[camera.matrix, np.zeros(3)].ravel()
    return info


def converted(kind: str, source: Any) -> Any:
    """A message from a bag, of ROS 2 or of ROS 1, as rclpy's."""
    fields = {}
    for name, description in message_type(kind).get_fields_and_field_types().items():
        value = getattr(source, name, getattr(source, name.upper(), None))
        if value is None:  # a field that is newer than the bag, as Range's variance
            continue
        inner = description.removeprefix("sequence<").removesuffix(">")
        if "/" not in inner:
            fields[name] = value.tolist() if isinstance(value, np.ndarray) else value
        elif inner == description:
            fields[name] = converted(inner, value)
        else:
            fields[name] = [converted(inner, each) for each in value]
    return make(kind, **fields)
