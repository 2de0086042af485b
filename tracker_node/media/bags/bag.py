"""A bag: one file, or a folder of files that follow each other."""

import shutil
import tempfile
import weakref
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

import yaml

from tracker_node.media.bags import cut_mcap, cut_ros1, sqlite
from tracker_node.media.bags.indexed import Indexed
from tracker_node.media.bags.storage import Channel, Record, Storage, zstd
from tracker_node.media.clip import DamagedInputError, InputError
from tracker_node.media.inputs import bag_files


class Bag:
    def __init__(self, path: Path) -> None:
        self.path, self.files = path, bag_files(path)
        self._damage = [
            f"{name} is missing" for name in _listed(path) if not (path / name).exists()
        ]
        self._storages = [each for each in map(self._open, self.files) if each and each.counts]
        self._storages.sort(key=lambda each: each.span[0])
        self.counts = sum((each.counts for each in self._storages), Counter[Channel]())
        if not self.counts:
            raise InputError(f"{path} holds no readable messages{self._damage_text()}")
        self.start = self._storages[0].span[0]

    def topics(self, *kinds: str) -> list[str]:
        return sorted({each.topic for each in self.counts if each.kind in kinds})

    def count(self, topic: str) -> int:
        return sum(count for each, count in self.counts.items() if each.topic == topic)

    def choose(
        self, kinds: Collection[str], wanted: str, flag: str, unless: Collection[str] = ()
    ) -> str:
        """The `wanted` topic, or the only one of these kinds but those in `unless`."""
        topics, (*others, last) = self.topics(*kinds), (each.split("/")[-1] for each in kinds)
        names = f"{', '.join(others)} or {last}" if others else last
        if wanted:
            found = [each for each in topics if each.strip("/") == wanted.strip("/")][:1]
        else:
            found = [each for each in topics if each not in unless]
        if len(found) == 1:
            return found[0]
        listed = "".join(
            f"\n  {each.topic} ({each.kind}, {count} messages)"
            for each, count in sorted(self.counts.items())
            if each.topic in (found or topics) or not topics
        )
        if found:
            raise InputError(
                f"{self.path} has several {names} topics; choose one with {flag}:{listed}"
            )
        raise InputError(
            f"{self.path} has no {names} topic{f' {wanted}' * bool(wanted)}. It has:{listed}"
        )

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        """All that can be read, and then a `DamagedInputError` if that was not all."""
        for storage in self._storages:
            yield from storage.records(topics)
        if text := self._damage_text():
            raise DamagedInputError(f"{self.path} is damaged{text}")

    def _damage_text(self) -> str:
        inside = [f"{each.path.name}: {each.damage}" for each in self._storages if each.damage]
        return f" ({'; '.join(self._damage + inside)})" if self._damage or inside else ""

    def _open(self, path: Path) -> Storage | None:
        path = self._unpacked(path) if path.suffix.lower() == ".zstd" else path
        with path.open("rb") as file:
            head = file.read(16)
        storage: Storage | None = None
        if head.startswith(sqlite.MAGIC):
            storage = sqlite.Sqlite(path)
        elif head.startswith((cut_mcap.MAGIC, cut_ros1.MAGIC)):
            ros1 = head.startswith(cut_ros1.MAGIC)
            try:
                storage = Indexed(path, ros1)
            except Exception:  # a damaged index fails in many ways
                storage = cut_ros1.CutRos1(path) if ros1 else cut_mcap.CutMcap(path)
        if storage is None or (storage.damage and not storage.counts):
            cause = storage.damage if storage else "it is not MCAP, sqlite3 or a ROS 1 bag"
            self._damage.append(f"{path.name}: {cause}")
        return storage

    def _unpacked(self, path: Path) -> Path:
        """A file that was compressed whole cannot be read in place."""
        folder = tempfile.mkdtemp(prefix="tracker_node-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        plain = Path(folder, path.stem)
        with zstd.open(path) as packed, plain.open("wb") as file:
            try:
                while block := packed.read1(1 << 20):
                    file.write(block)
            except (EOFError, zstd.ZstdError) as error:
                self._damage.append(f"{path.name}: {error}")
        return plain


def _listed(folder: Path) -> list[str]:
    """The files that a bag's metadata names. They describe themselves, so it may be missing."""
    with suppress(OSError, UnicodeError, yaml.YAMLError, KeyError, TypeError):
        facts = yaml.safe_load((folder / "metadata.yaml").read_text())
        return [
            Path(each).name for each in facts["rosbag2_bagfile_information"]["relative_file_paths"]
        ]
    return []
