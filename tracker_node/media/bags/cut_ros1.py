"""A ROS 1 bag that has lost its end. A record is a header of named fields, then data."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from tracker_node.media.bags.storage import Channel, Record, Salvage, decompressed

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _CHUNK, _CONNECTION = b"\x02", b"\x05", b"\x07"


class CutRos1(Salvage):
    def _scan(self) -> Iterator[Record]:
        channels: dict[bytes, Channel] = {}
        with self.path.open("rb") as file, suppress(struct.error, KeyError, UnicodeError):
            file.seek(len(MAGIC))
            for header, data in _records(file, self.path.stat().st_size):
                if header[b"op"] == _CONNECTION:
                    facts = _fields(data)
                    kind = facts[b"type"].decode().replace("/", "/msg/")
                    definition = facts[b"message_definition"].decode()
                    channels[header[b"conn"]] = Channel(
                        header[b"topic"].decode(), kind, definition, True
                    )
                elif header[b"op"] == _MESSAGE and header[b"conn"] in channels:
                    seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                    yield Record(channels[header[b"conn"]], seconds * 10**9 + nanoseconds, data)


def _records(file: BinaryIO, size: int) -> Iterator[tuple[dict[bytes, bytes], bytes]]:
    while len(head := file.read(4)) == 4:
        header = _fields(file.read(min(struct.unpack("<I", head)[0], size)))
        (length,) = struct.unpack("<I", file.read(4))
        if header[b"op"] != _CHUNK:
            if len(data := file.read(min(length, size))) == length:
                yield header, data
        elif header[b"compression"] != b"none":
            # A chunk that was still being written has no length yet. A plain one's records follow.
            inner = decompressed(
                file.read(min(length or size, size)), header[b"compression"].decode()
            )
            yield from _records(io.BytesIO(inner), len(inner))


def _fields(data: bytes) -> dict[bytes, bytes]:
    fields, at = {}, 0
    while at < len(data):
        (length,) = struct.unpack_from("<I", data, at)
        name, _, fields[name] = data[at + 4 : at + 4 + length].partition(b"=")
        at += 4 + length
    return fields
