"""Where compiled kernels are kept: never beside the source, which may be read-only."""

import functools
import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@functools.cache
def cache_folder() -> Path | None:
    """The first that can be written of NUMBA_CACHE_DIR, the user's cache and a temporary folder."""
    # numba watches only a function's own file, so the folder is named after all that those call.
    here, digest = Path(__file__).parent, hashlib.sha256()
    for pattern in "arithmetic/*.py", "types.py", "cpu/jit.py", "cpu/prefetch.py", "cuda/blocks.py":
        for source in sorted(here.glob(pattern)):
            digest.update(source.read_bytes())
    for root in _roots():
        folder = root / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    yield Path(home, "tracker_node", "kernels")
    try:
        own = Path(tempfile.gettempdir(), f"tracker_node-{os.getuid()}")
        own.mkdir(mode=0o700, exist_ok=True)
        found = own.lstat()
    except (OSError, AttributeError):
        return
    # What is cached gets run, so nobody else may be able to put it there.
    if found.st_uid == os.getuid() and found.st_mode == stat.S_IFDIR | 0o700:
        yield own


@contextmanager
def caching(config: Any) -> Iterator[bool]:
    """Point one of numba's configurations at our folder, and say whether there is one."""
    folder, previous = cache_folder(), config.CACHE_DIR
    config.CACHE_DIR = str(folder or "")
    try:
        yield folder is not None
    finally:
        config.CACHE_DIR = previous
