"""Writing a rosbag2 in MCAP or sqlite3, with the definitions of its messages."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from tracker_node.kernels import Array
from tracker_node.media.bags.types import known_types
from tracker_node.media.clip import InputError
from tracker_node.media.outputs import partial_path

_MARK = "written_by", "tracker_node"
_VERSION = 8  # the newest that Humble reads
_SEARCHED = 1 << 24  # bytes at each end of a file


def check_bag_output(path: Path, storage: str) -> None:
    """Only a bag that we wrote may be replaced, since a recording cannot be made again."""
    if path.suffix.lower() in (".bag", ".db3"):
        raise InputError(f"cannot write {path}: name a folder for a rosbag2, or an .mcap file")
    if path.suffix.lower() == ".mcap" and storage != "mcap":
        raise InputError(f"cannot write {path} as {storage}: name a folder")
    for each in filter(Path.exists, (path, partial_path(path))):
        files = list(each.iterdir()) if each.is_dir() else [each]
        ours = (file.name == "metadata.yaml" or _is_ours(file) for file in files)
        if each.is_dir() == (path.suffix.lower() == ".mcap") or not all(ours):
            raise InputError(f"cannot write to {each}: it exists, and is no bag that we wrote")


def _is_ours(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as data:
        head = data.read(_SEARCHED)  # where sqlite3 has its metadata
        data.seek(max(file.stat().st_size - _SEARCHED, 0))
        marked = ": ".join(_MARK).encode() in head + data.read()
    return marked or (file.suffix == ".mcap" and ".partial" in file.parent.name + file.name)


class BagWriter:
    """`path` is a folder, or a lone file if it ends in .mcap. It appears on `close`."""

    def __init__(self, path: Path, name: str, storage: str) -> None:
        self._path, self._types = path, known_types()
        self._room = Path(tempfile.mkdtemp(prefix=f".{name}-", dir=path.parent))
        self._writer = Writer(
            self._room / name, version=_VERSION, storage_plugin=StoragePlugin[storage.upper()]
        )
        if storage == "mcap":
            self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._writer.set_custom_data(*_MARK)
        self._writer.open()
        self._connections: dict[str, Any] = {}

    def write(self, topic: str, message: Any, time: int) -> None:
        kind = message.__msgtype__
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(
                topic, kind, typestore=self._types
            )
        self._writer.write(self._connections[topic], time, self._types.serialize_cdr(message, kind))

    def close(self) -> None:
        try:
            if self._connections:
                self._writer.close()
        finally:
            if self._connections:
                self._move()
            shutil.rmtree(self._room)

    def _move(self) -> None:
        written = self._writer.path
        if self._path.is_dir():
            shutil.rmtree(self._path)
        lone = self._path.suffix.lower() == ".mcap"
        (next(written.glob("*.mcap")) if lone else written).replace(self._path)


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
