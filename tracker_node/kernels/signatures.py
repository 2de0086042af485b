"""The annotations of a kernel that runs on a GPU. They give each array's type and axes, and say
whether the kernel writes it."""

from typing import Annotated, NamedTuple, TypeVar

import numpy as np

from tracker_node.kernels.types import Array

READ, CHANGED, WRITTEN = range(3)  # what a kernel does with an array


class _Layout(NamedTuple):
    dtype: type
    axes: int


Bytes1 = Annotated[Array, _Layout(np.uint8, 1)]
Bytes2 = Annotated[Array, _Layout(np.uint8, 2)]
Bytes3 = Annotated[Array, _Layout(np.uint8, 3)]
Ints1 = Annotated[Array, _Layout(np.int32, 1)]
Ints2 = Annotated[Array, _Layout(np.int32, 2)]
Sums1 = Annotated[Array, _Layout(np.uint32, 1)]
Sums2 = Annotated[Array, _Layout(np.uint32, 2)]
Sums3 = Annotated[Array, _Layout(np.uint32, 3)]
Floats1 = Annotated[Array, _Layout(np.float32, 1)]
Floats2 = Annotated[Array, _Layout(np.float32, 2)]
Floats3 = Annotated[Array, _Layout(np.float32, 3)]
Floats4 = Annotated[Array, _Layout(np.float32, 4)]
Complex2 = Annotated[Array, _Layout(np.complex64, 2)]
Complex3 = Annotated[Array, _Layout(np.complex64, 3)]
Key = Annotated[int, _Layout(np.uint32, 0)]
Pair = tuple[float, float]
Triple = tuple[float, float, float]

_T = TypeVar("_T")
InOut = Annotated[_T, CHANGED]
Out = Annotated[_T, WRITTEN]  # every value is written, and none is read before that
