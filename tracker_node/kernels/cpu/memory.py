"""Arrays that are laid out for the passes over them."""

import itertools
import math

import numpy as np
import numpy.typing as npt

from tracker_node.kernels.types import Array

_CACHE_LINE, _PAGE, _HUGE_PAGE = 64, 4096, 2 << 20
# Planes are often whole pages long. If all began alike, a pass would crowd one set of the cache.
_staggers = itertools.count(step=11 * _CACHE_LINE)


def aligned_zeros(shape: tuple[int, ...], dtype: npt.DTypeLike) -> Array:
    """A large one starts on a huge page, which spares each pass hundreds of page lookups."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    alignment = _HUGE_PAGE if size > _HUGE_PAGE else _CACHE_LINE
    room = np.zeros(size + alignment + _PAGE, np.uint8)  # from 4 MB on, numpy asks for huge pages
    start = -room.ctypes.data % alignment + next(_staggers) % _PAGE
    return room[start : start + size].view(dtype).reshape(shape)
