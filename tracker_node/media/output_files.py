"""Open files for results. A write that fails raises an error that names the file."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_MOST_LINKS = 40  # the kernel's own limit


def own_descriptor(path: Path) -> int | None:
    """The number of this process's open file that `path` names, as /dev/stdout names 1."""
    for _ in range(_MOST_LINKS):
        if not path.is_symlink():
            break
        if path.parent.resolve() == Path("/proc/self/fd").resolve():
            return int(path.name)
        path = path.parent / path.readlink()
    return None


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


class OutputFile:
    """Unbuffered, so that all that was written can be read at once, and outlives a kill."""

    def __init__(self, path: Path, append: bool = False) -> None:
        self.name, self._path = str(path), path
        # Opening a redirected /dev/stdout anew would empty it, and write at another offset.
        descriptor = own_descriptor(path)
        source = path if descriptor is None else os.dup(descriptor)
        self._file = open(source, "ab" if append else "wb", buffering=0)  # noqa: SIM115
        self._is_on_disk = stat.S_ISREG(os.fstat(self._file.fileno()).st_mode)

    def write(self, data: bytes) -> None:
        with naming(self._path):
            while data:
                data = data[self._file.write(data) :]

    def close(self) -> None:
        with naming(self._path), self._file:
            if self._is_on_disk:  # some file systems tell only now that they are full
                os.fsync(self._file.fileno())


class RecordFile(OutputFile):
    """A file that holds only whole records, even once the disk is full."""

    def add(self, record: str) -> None:
        whole = os.fstat(self._file.fileno()).st_size
        try:
            self.write(record.encode(errors="replace"))
        except OSError:
            if self._is_on_disk:
                self._file.truncate(whole)
            raise


class MuxerFile(OutputFile):
    """For FFmpeg, which loses some of the errors of its writes. `check` raises the first."""

    _error: OSError | None = None

    def write(self, data: bytes) -> None:
        try:
            if not self._error:
                super().write(data)
        except OSError as error:
            self._error = error

    def check(self) -> None:
        if self._error:
            raise self._error

    def seekable(self) -> bool:
        return self._file.seekable()

    def seek(self, offset: int, whence: int) -> int:
        return self._file.seek(offset, whence)

    def tell(self) -> int:
        return self._file.tell()


class StandardOutput:
    """Written like a `RecordFile`. A reader that goes away ends the run as Ctrl-C would."""

    def add(self, record: str) -> None:
        try:
            print(record, end="", flush=True)
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it last
            raise KeyboardInterrupt if isinstance(error, BrokenPipeError) else error from None

    def close(self) -> None:
        pass
