"""Compilation options and the disk cache of the CPU kernels."""

import hashlib
import os
from pathlib import Path
from typing import Any, cast

import numba

from tracker_node.kernels.types import Function

# Every fast-math liberty but "no NaN" and "no infinity", so that guards against those survive.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"nsz", "arcp", "contract", "afn", "reassoc"},
    "error_model": "numpy",
    "nogil": True,
    # A call that is left in reaches differently rounded code once it comes from the disk cache.
    "forceinline": True,
}


def _cache_folder() -> str:
    """A folder named after the arithmetic: numba watches only a kernel's own file for changes."""
    digest = hashlib.sha256()
    for source in sorted((Path(__file__).parents[1] / "arithmetic").glob("*.py")):
        digest.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = os.environ.get("NUMBA_CACHE_DIR") or os.path.join(home, "tracker_node", "kernels")
    return os.path.join(root, digest.hexdigest()[:16])


_CACHE_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile a loop on first use and keep it on disk."""
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, _CACHE_FOLDER
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        config.CACHE_DIR = previous
