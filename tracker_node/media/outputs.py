"""Where outputs go, so that no input, recording or earlier result is lost."""

import fcntl
import itertools
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from tracker_node.media.clip import DamagedInputError, InputError
from tracker_node.media.output_files import RecordFile, own_descriptor
from tracker_node.media.own_outputs import IsOurs

STANDARD_OUTPUT = Path("-")


class Output(NamedTuple):
    path: Path | None  # None if it was not asked for
    is_ours: IsOurs
    may_be_folder: bool = False  # which is then replaced with all that is in it


def check_outputs(
    outputs: Iterable[Output], inputs: Iterable[Path | None], overwrite: bool = False
) -> None:
    """`overwrite` allows replacing what we did not write, but never an input."""
    taken = {_real(path): "an input" for path in inputs if path}
    for path, is_ours, may_be_folder in outputs:
        if not path:
            continue
        if len(path.parts) > 1 and path.parts[0].endswith(":"):
            raise InputError(f"cannot write to a {path.parts[0]}// address, only to files")
        if path.is_dir() and not may_be_folder:
            raise InputError(f"cannot write to {path}: it is a folder")
        for written in [path] if is_stream(path) else [path, partial_path(path)]:
            _check_free(written, taken)
            taken[_real(written)] = "another output"
            if written.exists() and not (is_stream(written) or overwrite or is_ours(written)):
                raise InputError(
                    f"cannot write to {written}: it exists, and is no such output of ours. "
                    "Name another, or give --overwrite to replace it"
                )


def _check_free(path: Path, taken: dict[Path, str]) -> None:
    real = _real(path)
    # A file can have two names, as on a disk that ignores their case.
    same = (each for each in taken if path.exists() and each.exists() and each.samefile(path))
    if (other := real if real in taken else next(same, None)) is not None:
        raise InputError(f"cannot write to {path}: it is {taken[other]}")
    if any(real in each.parents for each in taken):
        raise InputError(f"cannot write to {path}: it holds an input or another output")


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def is_stream(path: Path) -> bool:
    """Standard output, a pipe or a device, which is written as it is and never replaced."""
    if path == STANDARD_OUTPUT or own_descriptor(path) is not None:
        return True
    return path.exists() and not (path.is_file() or path.is_dir())


def partial_path(path: Path) -> Path:
    """Beside what a link points to, with the suffix that names the format."""
    target = _real(path) if path.is_symlink() or path.name in ("", "..") else path
    return target.with_name(f"{target.stem}.partial{path.suffix}")


@contextmanager
def locked(paths: Iterable[Path | None]) -> Iterator[None]:
    """Keep other runs from these outputs, whose folders are made."""
    with ExitStack() as stack:
        for path in paths:
            if path and not is_stream(path):
                stack.enter_context(_lock(path))
        yield


@contextmanager
def _lock(path: Path) -> Iterator[None]:
    target = _real(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    lock = target.with_name(f".{target.name}.lock")
    with lock.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_held = os.path.samestat(os.fstat(file.fileno()), lock.stat())
        except (BlockingIOError, FileNotFoundError):
            is_held = False
        if not is_held:
            raise InputError(f"cannot write to {path}: another run is writing it")
        try:
            yield
        finally:
            with suppress(OSError):
                lock.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write that takes the place of `path` on success, and stays beside it on failure.

    What was made of a damaged input is all that there will be, so that takes a place that is free.
    """
    if is_stream(path):
        yield path
        return
    target, partial = _real(path), partial_path(path)
    _remove(partial)
    try:
        yield partial
    except BaseException as error:
        if isinstance(error, DamagedInputError) and partial.exists() and not target.exists():
            os.replace(partial, target)
        elif partial.is_file() and not partial.stat().st_size:
            partial.unlink()
        raise
    if target.is_dir() or partial.is_dir():
        _remove(target)
    os.replace(partial, target)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def set_aside(path: Path) -> Path | None:
    """Give what is at `path` a name with the time of its last change. Returns that, if any."""
    if is_stream(path) or not path.exists():
        return None
    target = _real(path)
    changed = time.strftime("%Y-%m-%d_%H-%M-%S", time.localtime(target.stat().st_mtime))
    endings = itertools.chain([""], (f"_{count}" for count in itertools.count(2)))
    names = (target.with_name(f"{target.stem}.{changed}{each}{target.suffix}") for each in endings)
    return target.rename(next(each for each in names if not each.exists()))


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial, closing(RecordFile(partial)) as file:
        file.add(text)
