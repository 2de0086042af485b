"""An MCAP file that has lost its end. A record is an opcode, a length, and that many bytes."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from tracker_node.media.bags.storage import Channel, Record, Salvage, decompressed

MAGIC = b"\x89MCAP0\r\n"
_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 3, 4, 5, 6


class CutMcap(Salvage):
    def _scan(self) -> Iterator[Record]:
        schemas: dict[int, list[str]] = {}
        channels: dict[int, Channel] = {}
        with self.path.open("rb") as file, suppress(struct.error):
            file.seek(len(MAGIC))
            for opcode, body in _records(file, self.path.stat().st_size):
                (key,) = struct.unpack_from("<H", body)
                if opcode == _SCHEMA:
                    schemas[key] = _strings(body, 2, 3)
                elif opcode == _CHANNEL:
                    kind, _, definition = schemas.get(
                        struct.unpack_from("<H", body, 2)[0], [""] * 3
                    )
                    channels[key] = Channel(_strings(body, 4, 1)[0], kind, definition)
                elif opcode == _MESSAGE and key in channels:
                    yield Record(channels[key], struct.unpack_from("<Q", body, 6)[0], body[22:])


def _records(file: BinaryIO, size: int) -> Iterator[tuple[int, bytes]]:
    while len(head := file.read(9)) == 9 and head[0]:
        opcode, length = struct.unpack("<BQ", head)
        body = file.read(min(length, size))
        if opcode == _CHUNK:
            (method,) = _strings(body, 28, 1)
            inner = decompressed(body[40 + len(method) :], method)
            yield from _records(io.BytesIO(inner), len(inner))
        elif len(body) == length >= 2:
            yield opcode, body


def _strings(body: bytes, at: int, count: int) -> list[str]:
    found = []
    for _ in range(count):
        (length,) = struct.unpack_from("<I", body, at)
        found.append(body[at + 4 : at + 4 + length].decode(errors="replace"))
        at += 4 + length
    return found
