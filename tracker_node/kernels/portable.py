"""Kernels that are written once, for both back ends.

On a GPU a block takes one of the `jobs` and its threads share the `lanes`, or else a thread takes
one of the `cells`. On the CPU all three are plain loops.
"""

from collections.abc import Callable
from typing import NamedTuple

from tracker_node.kernels.cpu.jit import lean_kernel
from tracker_node.kernels.types import Function

jobs = lanes = cells = range


class Extent(NamedTuple):
    """The jobs or the cells: one for each index of these `axes` of the array `over`."""

    over: str
    axes: tuple[int, ...]
    is_cells: bool


def portable(over: str, *axes: int, by_cells: bool = False) -> Callable[[Function], Function]:
    """The `axes` default to the first. A float must be cast, since the CPU's is 64 bits wide."""

    def declare(function: Function) -> Function:
        compiled = lean_kernel(function)
        vars(compiled)["extent"] = Extent(over, axes or (0,), by_cells)
        return compiled

    return declare
