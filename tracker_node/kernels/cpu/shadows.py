"""Taking cast shadows out of a mask."""

import numpy as np

from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.arithmetic.shadows import clear_low_stretches, measure_column
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, f32, u8

_WORD = 8  # empty cells are passed over this many at a time


@kernel
def measure_columns(foreground: Array, opaque: Array, share: float, heights: Array) -> None:
    """Give each cell the height of its unbroken column of foreground. See `measure_column`."""
    width = foreground.shape[1]
    starts = np.zeros(width + -width % _WORD, np.uint8)
    words = starts.view(np.uint64)
    heights.reshape(-1)[:] = 0
    for y in range(len(foreground)):
        row, above, inside = foreground[y], foreground[max(y - 1, 0)], u8(y > 0)
        for x in range(width):
            starts[x] = row[x] > (above[x] & inside)
        for word in range(words.size if any_set(starts) else 0):
            for x in range(_WORD * word, _WORD * (word + (words[word] != 0))):
                if starts[x]:
                    measure_column(foreground, opaque, f32(share), y, x, heights)


@by_rows("foreground")
def drop_shadows(
    first: int, last: int, heights: Array, shape: tuple[float, float, float], foreground: Array
) -> None:
    width, limits = foreground.shape[1], (f32(shape[0]), f32(shape[1]), f32(shape[2]))
    cells = np.zeros(width + -width % _WORD, np.uint8)
    words = cells.view(np.uint64)
    for y in range(first, last):
        row, done = foreground[y], 0
        for x in range(width):
            cells[x] = row[x]
        for word in range(words.size if any_set(cells) else 0):
            for x in range(max(_WORD * word, done), _WORD * (word + (words[word] != 0))):
                if cells[x] and x >= done:
                    done = clear_low_stretches(heights, limits, y, x, foreground)
