"""Taking cast shadows out of a mask."""

from tracker_node.kernels.arithmetic.shadows import clear_low_stretches, column_height
from tracker_node.kernels.cpu.scanning import list_set, new_places
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, f32, i32


@by_rows("foreground")
def measure_columns(
    first: int, last: int, foreground: Array, opaque: Array, share: float, heights: Array
) -> None:
    """Give each cell the `column_height` of its unbroken column of foreground."""
    starts, places = foreground[first].copy(), new_places(foreground.shape[1])
    heights[first:last].reshape(-1)[:] = 0
    for y in range(first, last):
        cells, above = foreground[y], foreground[max(y - 1, 0)]
        for x in range(cells.size if y > first else 0):
            starts[x] = (cells[x] != 0) & (above[x] == 0)
        for place in range(list_set(starts, places)):
            top, x = y, places[place]
            while top and foreground[top - 1, x]:  # it may begin in another thread's rows
                top -= 1
            height = column_height(foreground, opaque, f32(share), top, x)
            for row in range(y, min(top + abs(height), last)):
                heights[row, x] = height


@by_rows("foreground")
def drop_shadows(
    first: int, last: int, heights: Array, shape: tuple[float, float, float], foreground: Array
) -> None:
    places, limits = new_places(foreground.shape[1]), (f32(shape[0]), f32(shape[1]), f32(shape[2]))
    for y in range(first, last):
        place, count = 0, list_set(foreground[y], places)
        while place < count:
            x = i32(places[place])
            place += max(clear_low_stretches(heights, limits, y, x, foreground) - x, 1)
