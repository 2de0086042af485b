"""A rosbag2 file in sqlite3, whole or not."""

import sqlite3
import struct
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path

from tracker_node.media.bags.storage import Channel, Record, Storage

MAGIC = b"SQLite format 3\0"
_LISTING = "SELECT id, topic_id, timestamp FROM messages"
_READING = "SELECT id, topic_id, timestamp, data FROM messages"
_LOST_TAIL = bytes(64)  # SQLite reads the missing end of a last page as zeros


class Sqlite(Storage):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._channels: dict[int, Channel] = {}
        with path.open("rb") as file:
            page, pages = struct.unpack(">16xH10xI", file.read(32).ljust(32, b"\0"))
        page, size = 65536 if page <= 1 else page, path.stat().st_size
        self._torn, self._last = size % page > 0, 0
        if size < page * pages:
            self.damage = "it is cut short"
        try:
            with closing(self._connect()) as database:
                self._list_channels(database)
                for key, topic, time in database.execute(_LISTING):
                    self._last = key
                    self.span = (
                        min(self.span[0], time) if self.counts else time,
                        max(self.span[1], time),
                    )
                    self.counts[self._channels[topic]] += 1
        except (sqlite3.DatabaseError, KeyError, TypeError, UnicodeError) as error:
            self.damage = self.damage or str(error)

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        wanted = [str(key) for key, each in self._channels.items() if each.topic in topics]
        # The index may lie in what is lost, and rows are written nearly in order.
        order = "id" if self.damage else "timestamp, id"
        query = f"{_READING} WHERE topic_id IN ({','.join(wanted)}) ORDER BY {order}"
        try:
            with closing(self._connect()) as database:
                for key, topic, time, data in database.execute(query):
                    if self._torn and data.endswith(_LOST_TAIL) and key >= self._last - 1:
                        continue
                    yield Record(self._channels[topic], int(time), bytes(data))
        except (sqlite3.DatabaseError, TypeError, ValueError) as error:
            self.damage = self.damage or str(error)

    def _connect(self) -> sqlite3.Connection:
        # Immutable writes nothing, but would miss what a killed recorder left in its log.
        logged = self.path.with_name(f"{self.path.name}-wal").exists()
        mode = "mode=ro" if logged else "immutable=1"
        database = sqlite3.connect(f"{self.path.resolve().as_uri()}?{mode}", uri=True)
        database.execute("PRAGMA writable_schema = ON")  # lets a file that is too short be read
        return database

    def _list_channels(self, database: sqlite3.Connection) -> None:
        definitions = {}
        with suppress(sqlite3.DatabaseError):  # Humble stores none
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(database.execute(query))
        for key, topic, kind in database.execute("SELECT id, name, type FROM topics"):
            self._channels[int(key)] = Channel(
                str(topic), str(kind), str(definitions.get(kind, ""))
            )
