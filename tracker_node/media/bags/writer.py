"""Writing a rosbag2 in MCAP or sqlite3, with the definitions of its messages."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from tracker_node.kernels import Array
from tracker_node.media.bags.own_bags import MARK
from tracker_node.media.bags.types import known_types
from tracker_node.media.output_files import naming

_VERSION = 8  # the newest that Humble reads


class BagWriter:
    """`path` is a folder whose file is named after `name`, or a lone file if it ends in .mcap."""

    def __init__(self, path: Path, name: str, storage: str) -> None:
        self._types, self._storage = known_types(), storage
        self._connections: dict[str, Any] = {}
        is_lone, self._path = path.suffix.lower() == ".mcap", path.resolve()
        # rosbags writes only folders, and names their files after them.
        folder, self._tidying = self._path, ExitStack()
        if is_lone or path.name != name:
            folder = Path(tempfile.mkdtemp(prefix=f".{name}-", dir=self._path.parent), name)
            self._tidying.callback(shutil.rmtree, folder.parent)
            if not is_lone:
                self._tidying.callback(folder.replace, self._path)
        self._writer = Writer(
            folder, version=_VERSION, storage_plugin=StoragePlugin[storage.upper()]
        )
        if storage == "mcap":
            self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._writer.set_custom_data(*MARK)
        with self._tidying, self._naming_errors():
            self._writer.open()
            if is_lone:
                self._writer.storage.path.replace(self._path)
            self._tidying = self._tidying.pop_all()

    def write(self, topic: str, message: Any, time: int) -> None:
        kind = message.__msgtype__
        with self._naming_errors():
            if topic not in self._connections:
                self._connections[topic] = self._writer.add_connection(
                    topic, kind, typestore=self._types
                )
            data = self._types.serialize_cdr(message, kind)
            self._writer.write(self._connections[topic], time, data)

    def flush(self) -> None:
        """What has been written then outlives a kill."""
        storage = self._writer.storage
        with self._naming_errors():
            if self._storage == "sqlite3":
                storage.conn.commit()
                return
            if storage.chunk.bio.tell():
                storage.close_chunk()
            storage.bio.flush()

    def close(self) -> None:
        with self._tidying, self._naming_errors():
            self._writer.close()
        if not self._connections:
            (shutil.rmtree if self._path.is_dir() else Path.unlink)(self._path)

    @contextmanager
    def _naming_errors(self) -> Iterator[None]:
        try:
            with naming(self._path):
                yield
        except sqlite3.Error as error:
            raise OSError(f"cannot write {self._path}: {error}") from None


class BagMessages:
    """Makes the messages that `BagWriter` takes. See `pipeline.messages.Messages`."""

    def __call__(self, kind: str, **fields: Any) -> Any:
        return _filled(kind.replace("/", "/msg/"), fields)

    def octets(self, values: Array) -> Any:
        return np.ascontiguousarray(values).reshape(-1).view(np.uint8)


def _filled(kind: str, given: dict[str, Any]) -> Any:
    types, fields = known_types(), {"w": 1.0} if kind.endswith("/Quaternion") else {}
    fields |= given
    for name, description in types.fielddefs[kind][1]:
        if name not in fields:
            fields[name] = _default(*description)
    return types.types[kind](**fields)


def _default(node: Any, detail: Any) -> Any:
    if node == Nodetype.BASE:
        return "" if detail[0] == "string" else 0
    if node == Nodetype.NAME:
        return _filled(detail, {})
    (inner, element), length = detail
    length = length if node == Nodetype.ARRAY else 0
    if inner == Nodetype.BASE and element[0] != "string":
        return np.zeros(length, element[0])
    return [_default(inner, element) for _ in range(length)]
