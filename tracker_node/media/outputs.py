"""Writing files so that neither an input nor an earlier result is lost."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tracker_node.media.clip import DamagedInputError, InputError

STANDARD_OUTPUT = Path("-")


def check_outputs(
    outputs: Iterable[Path | None], inputs: Iterable[Path | None], folders: Iterable[Path] = ()
) -> None:
    """`folders` are further outputs, which may be folders and replace all that is in them."""
    taken = {path.resolve(): "an input" for path in inputs if path}
    folders = list(folders)
    for path in [*filter(None, outputs), *folders]:
        if path.is_dir() and path not in folders:
            raise InputError(f"cannot write to {path}: it is a folder")
        for written in path, partial_path(path):
            resolved = written.resolve()
            if resolved in taken:
                raise InputError(f"cannot write to {written}: it is {taken[resolved]}")
            if path in folders and any(resolved in other.parents for other in taken):
                raise InputError(f"cannot write to {written}: it holds an input or another output")
            taken[resolved] = "another output"


def partial_path(path: Path) -> Path:
    path = path if path.name not in ("", "..") else path.resolve()
    return path.with_name(f"{path.stem}.partial{path.suffix}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write that takes the place of `path` on success, and stays beside it on failure.

    What was made of a damaged input is all that there will be, so that takes a place that is free.
    """
    if path.exists() and not (path.is_file() or path.is_dir()):  # a pipe or a device
        yield path
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_path(path)
    try:
        yield partial
    except BaseException as error:
        if isinstance(error, DamagedInputError) and partial.exists() and not path.exists():
            os.replace(partial, path)
        elif partial.is_file() and not partial.stat().st_size:
            partial.unlink()
        raise
    if path.is_dir():
        shutil.rmtree(path)
    os.replace(partial, path)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace")


class RecordFile:
    """A file that holds only whole records, even once the disk is full."""

    def __init__(self, path: Path, append: bool = False) -> None:
        self._path, self._file = path, path.open("ab" if append else "wb", buffering=0)
        self._whole = path.stat().st_size

    def write(self, record: str) -> None:
        rest = data = record.encode(errors="replace")
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            if self._path.is_file():
                self._file.truncate(self._whole)
            raise OSError(error.errno, error.strerror, str(self._path)) from None
        self._whole += len(data)

    def close(self) -> None:
        self._file.close()


class StandardOutput:
    """Written like a `RecordFile`. A reader that goes away ends the run as Ctrl-C would."""

    def write(self, record: str) -> None:
        try:
            print(record, end="", flush=True)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it last
            raise KeyboardInterrupt from None

    def close(self) -> None:
        pass
