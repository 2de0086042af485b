"""Per-pixel and per-particle work.

`arithmetic` holds each formula once, as small functions that any numba target can call. `cpu`
wraps them in loops. The rest of the package reaches both through a `Backend`. `tables` works on
small host arrays, whatever the back end.
"""

from tracker_node.kernels.backend import Backend
from tracker_node.kernels.cpu import tables
from tracker_node.kernels.types import Array

__all__ = ["Array", "Backend", "tables"]
