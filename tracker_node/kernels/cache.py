"""Where compiled kernels are kept: one place for all copies of the same code.

numba would name a cache after the source's path, so a checkout, colcon's copy and pip's would each
compile. Here it is named after the source's content, and never lies beside the source.
"""

import functools
import hashlib
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from tracker_node\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def cache_root() -> Path | None:
    """The first that can be written of NUMBA_CACHE_DIR, the user's cache and a temporary folder."""
    for root in _roots():
        with suppress(OSError):
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
            return root
    return None


@contextmanager
def caching(implementation: Any) -> Iterator[bool]:
    """Point one of numba's `CacheImpl` classes at our folder, and say whether there is one."""
    previous, implementation._locator_classes = implementation._locator_classes, [_Locator]
    try:
        yield cache_root() is not None
    finally:
        implementation._locator_classes = previous


def kept(source: Path, name: str, make: Callable[[], bytes]) -> bytes:
    """What `make` compiles from the file `source`, or else its earlier result of that `name`."""
    if cache_root() is None:
        return make()
    path = _folder_of(source) / name
    with suppress(OSError):
        return path.read_bytes()
    content = make()
    store(path, content)
    return content


def store(path: Path, content: bytes) -> None:
    """Whole or not at all, since another process may be reading."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"{path.name}.{os.getpid()}")
        partial.write_bytes(content)
        partial.replace(path)


class _Locator:
    """numba's interface for finding a function's cache."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._py_file, self._line = source, function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator":
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(_folder_of(Path(self._py_file)))

    def ensure_cache_path(self) -> None:
        os.makedirs(self.get_cache_path(), exist_ok=True)

    def get_source_stamp(self) -> int:
        return 0  # other source has another folder

    def get_disambiguator(self) -> str:
        return str(self._line)


@functools.cache
def _folder_of(source: Path) -> Path:
    root = cache_root()
    assert root
    name = Path(
        f"numba-{numba.__version__}-numpy-{np.__version__}", f"{source.stem}-{digest(source)}"
    )
    for earlier in _roots():
        if earlier == root:
            break
        _adopt(earlier / name, root / name)
    return root / name


def _adopt(filled: Path, folder: Path) -> None:
    """Take over the kernels in a cache that can only be read, as in an image."""
    with suppress(OSError):
        if filled.is_dir() and not folder.exists():
            folder.parent.mkdir(exist_ok=True)
            copy = Path(tempfile.mkdtemp(dir=folder.parent))
            for file in filled.iterdir():
                shutil.copyfile(file, copy / file.name)
            copy.rename(folder)


def digest(source: Path) -> str:
    """Of a file and all of ours that it imports, however indirectly: a kernel is compiled with the
    functions and the constants that it takes from them."""
    digests, waiting = {}, [source]
    while waiting:
        if (path := waiting.pop()) not in digests:
            digests[path], imported = _scanned(path)
            waiting += imported
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()[:16]


@functools.cache
def _scanned(source: Path) -> tuple[bytes, list[Path]]:
    """A file's own digest, and the files that it imports. Parsing it would slow every start."""
    text, modules = source.read_text(encoding="utf-8"), list[Path]()
    for module, names in _IMPORT.findall(text):
        path = _PACKAGE.joinpath(*module.split("."))
        modules += path / "__init__", path, *(path / name for name in re.findall(r"\w+", names))
    files = (each.with_suffix(".py") for each in modules)
    return hashlib.sha256(text.encode()).digest(), [each for each in files if each.is_file()]


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute()
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    yield Path(home, "tracker_node", "kernels").absolute()
    try:
        own = Path(tempfile.gettempdir(), f"tracker_node-{os.getuid()}")
        own.mkdir(mode=0o700, exist_ok=True)
        found = own.lstat()
    except (OSError, AttributeError):
        return
    # What is cached gets run, so nobody else may be able to put it there.
    if found.st_uid == os.getuid() and found.st_mode == stat.S_IFDIR | 0o700:
        yield own
