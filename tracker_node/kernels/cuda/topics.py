"""Each topic's steps on a GPU: the CPU's `portable` kernels, and the twins of its others."""

import functools
import importlib
import inspect
from collections.abc import Callable
from importlib.util import find_spec
from types import FunctionType
from typing import Any

from tracker_node.kernels.backend import Backend
from tracker_node.kernels.cuda import blocks
from tracker_node.kernels.cuda.kernel import Kernel


@functools.cache
def steps_of(topic: str) -> dict[str, Callable[..., Any]]:
    """By name. Each takes a `Device` before its arguments."""
    twin, own = f"{__package__}.{topic}", vars(getattr(Backend, topic))
    members = vars(importlib.import_module(twin)) if find_spec(twin) else {}
    return {
        name: each
        for name, each in members.items()
        if isinstance(each, Kernel) or inspect.isfunction(each)
    } | {name: _ported(each) for name, each in own.items() if hasattr(each, "extent")}


def _ported(compiled: Any) -> Kernel:
    source, (over, axes, is_cells) = compiled.py_func, compiled.extent
    ranges = {name: getattr(blocks, name) for name in ("jobs", "lanes", "cells")}
    function = FunctionType(source.__code__, source.__globals__ | ranges)
    function.__annotations__ = source.__annotations__
    return Kernel(function, over, axes, blocks.THREADS if is_cells else 1)
