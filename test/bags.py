"""Writing bags of every kind, as test input."""

import sqlite3
from contextlib import closing

import cv2
import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from tracker_node.media.bags.types import known_types
from tracker_node.media.bags.writer import BagMessages
from tracker_node.pipeline import messages

EPOCH = 1_700_000_000 * 10**9
DELAY = 7_000_000  # from a stamp until its message is recorded
make = BagMessages()


def header(frame, frame_id="lens"):
    return messages.header(make, EPOCH + round(frame.stamp * 1e9), frame_id)


def image(frame, codec=None):
    if not codec:
        return messages.image(make, header(frame), frame.image)
    data = cv2.imencode(f".{codec}", frame.image)[1].ravel()
    return make("sensor_msgs/CompressedImage", header=header(frame), format=codec, data=data)


def camera(frames, topic="/cam/image_raw", codec=None):
    """Entries of topic, time and message."""
    return [(topic, EPOCH + round(each.stamp * 1e9) + DELAY, image(each, codec)) for each in frames]


def beside(frames, topic, message_of):
    """One message for each frame, recorded just before it."""
    return [(topic, EPOCH + round(each.stamp * 1e9), message_of(each)) for each in frames]


def lens(frame):
    height, width = frame.image.shape[:2]
    matrix = np.array([200, 0, (width - 1) / 2, 0, 200, (height - 1) / 2, 0, 0, 1])
    return make(
        "sensor_msgs/CameraInfo", header=header(frame), width=width, height=height, k=matrix
    )


def boxes(frame, rows, label="robot"):
    """A Detection2DArray from rows of id, x, y, width, height."""
    found = [messages.detection(make, header(frame), (*row[1:], 0.95), label) for row in rows]
    for each, row in zip(found, rows, strict=True):
        each.id = f"object {row[0]:.0f}"
    return make("vision_msgs/Detection2DArray", header=header(frame), detections=found)


def write(path, entries, storage="MCAP", compression="NONE"):
    writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
    writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    return _fill(writer, entries, known_types(), known_types().serialize_cdr)


def write_as_humble(path, entries):
    """In sqlite3, without definitions."""
    (file,) = write(path, entries, "SQLITE3").glob("*.db3")
    with closing(sqlite3.connect(file)) as database:
        database.executescript("DROP TABLE message_definitions; DROP TABLE schema;")
    return path


def write_ros1(path, entries, compression=None):
    writer, types = rosbag1.Writer(path), get_typestore(Stores.ROS1_NOETIC)
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression])

    def downgraded(message):
        if not hasattr(message, "__msgtype__"):
            return message
        names = [name for name, _ in types.fielddefs[message.__msgtype__][1]]
        fields = {name: downgraded(getattr(message, name.lower(), 0)) for name in names}
        return types.types[message.__msgtype__](**fields)

    old = [(topic, time, downgraded(message)) for topic, time, message in entries]
    return _fill(writer, old, types, types.serialize_ros1)


def _fill(writer, entries, types, serialise):
    with writer:
        kinds = {topic: message.__msgtype__ for topic, _, message in entries}
        links = {t: writer.add_connection(t, kind, typestore=types) for t, kind in kinds.items()}
        for topic, time, message in sorted(entries, key=lambda entry: entry[1]):
            writer.write(links[topic], time, serialise(message, kinds[topic]))
    return writer.path
