"""Per-pixel and per-particle work.

`arithmetic` holds each formula once, as small functions that any numba target can call. `cpu` and
`cuda` wrap them in loops and launches. The rest of the package reaches both through a `Backend`.

Logic on tables of one row an object stays on the host and with its owner, as `compiled` functions.
"""

from tracker_node.kernels.backend import Backend, DeviceError
from tracker_node.kernels.compiling import on_compiling
from tracker_node.kernels.cpu.jit import kernel as compiled
from tracker_node.kernels.threads import MOST_THREADS, use_threads
from tracker_node.kernels.types import Array, Edges

__all__ = [
    "MOST_THREADS",
    "Array",
    "Backend",
    "DeviceError",
    "Edges",
    "compiled",
    "on_compiling",
    "use_threads",
]
