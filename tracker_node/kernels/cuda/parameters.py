"""A kernel's parameter: its type for numba, and its bytes in a launch."""

import typing
from typing import Any, NamedTuple

import numba
import numpy as np

from tracker_node.kernels.cuda.memory import DESCRIPTIONS
from tracker_node.kernels.signatures import READ

_SCALARS = {int: np.int32, float: np.float32, bool: bool}


class Parameter(NamedTuple):
    name: str
    dtype: np.dtype[Any]
    axes: int  # of an array
    length: int  # of a tuple
    use: int

    @classmethod
    def declared(cls, name: str, annotation: Any) -> "Parameter":
        notes: tuple[Any, ...] = getattr(annotation, "__metadata__", ())
        members = () if notes else typing.get_args(annotation)
        dtype, axes = notes[0] if notes else (_SCALARS[members[0] if members else annotation], 0)
        return cls(name, np.dtype(dtype), axes, len(members), notes[1] if notes[1:] else READ)

    @property
    def numba_type(self) -> Any:
        element = numba.from_dtype(self.dtype)
        if self.length:
            return numba.types.UniTuple(element, self.length)
        return numba.types.Array(element, self.axes, "C") if self.axes else element

    @property
    def packing(self) -> str:
        """In the notation of `struct`. An array's description is aligned like an address."""
        if self.axes:
            return f"0q{DESCRIPTIONS[self.axes].size}s"
        return self.dtype.char * max(self.length, 1)
