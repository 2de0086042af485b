"""A whole MCAP file or ROS 1 bag, through rosbags."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from rosbags import rosbag1
from rosbags.rosbag2.storage_mcap import McapReader

from tracker_node.media.bags.storage import Channel, Record, Storage


class Indexed(Storage):
    def __init__(self, path: Path, ros1: bool) -> None:
        super().__init__(path)
        self._ros1 = ros1
        reader = self._open()
        for connection in reader.connections:
            self.counts[self._channel(connection)] += connection.msgcount
        times = reader if ros1 else reader.metadata
        self.span = times.start_time, times.end_time - 1
        reader.close()

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        reader = self._open()
        try:
            wanted = [each for each in reader.connections if each.topic in topics]
            for connection, time, data in reader.messages(wanted) if wanted else ():
                yield Record(self._channel(connection), time, data)
        except Exception as error:  # the reader lets its decompressors' own errors through
            self.damage = str(error).rstrip(".") or type(error).__name__
        finally:
            reader.close()

    def _open(self) -> Any:
        reader = rosbag1.Reader(self.path) if self._ros1 else McapReader(self.path)
        reader.open()
        return reader

    def _channel(self, connection: Any) -> Channel:
        return Channel(connection.topic, connection.msgtype, connection.msgdef.data, self._ros1)
