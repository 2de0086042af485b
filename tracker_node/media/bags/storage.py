"""One file of a bag."""

import bz2
import sys
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["Channel", "Record", "Salvage", "Storage", "decompressed", "zstd"]

_DECOMPRESSORS: dict[str, Any] = {
    "bz2": bz2.BZ2Decompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "zstd": zstd.ZstdDecompressor,
}


class Channel(NamedTuple):
    topic: str
    kind: str  # such as sensor_msgs/msg/Image
    definition: str  # empty where the bag has none
    ros1: bool = False


class Record(NamedTuple):
    channel: Channel
    time: int  # nanoseconds, when it was recorded
    data: bytes


class Storage(ABC):
    """`counts` has each channel's messages, and `damage` says what is wrong, if anything is."""

    def __init__(self, path: Path) -> None:
        self.path, self.damage = path, ""
        self.counts: Counter[Channel] = Counter()
        self.span = 0, 0  # the times of its first and last messages

    @abstractmethod
    def records(self, topics: Collection[str]) -> Iterator[Record]:
        """In the order of time. Damage that shows only now ends them, and is noted."""


class Salvage(Storage):
    """A file whose index is missing, read from its start for as long as it makes sense."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.damage = "it is cut short, or its recorder did not close it"
        for record in self._scan():
            self.span = self.span[0] or record.time, record.time
            self.counts[record.channel] += 1

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        return (each for each in self._scan() if each.channel.topic in topics)

    @abstractmethod
    def _scan(self) -> Iterator[Record]: ...


def decompressed(data: bytes, method: str) -> bytes:
    """As much as there is of a chunk that may be cut short; nothing if it is garbled."""
    try:
        return _DECOMPRESSORS[method]().decompress(data) if method not in ("", "none") else data
    except (KeyError, OSError, RuntimeError, EOFError, zstd.ZstdError):
        return b""
