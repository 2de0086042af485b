"""Taking cast shadows out of a mask."""

from tracker_node.kernels.arithmetic.shadows import clear_low_stretches, measure_column
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.scanning import list_set, new_places
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, f32, i32


@kernel
def measure_columns(foreground: Array, opaque: Array, share: float, heights: Array) -> None:
    """Give each cell the height of its unbroken column of foreground. See `measure_column`."""
    places = new_places(foreground.shape[1])
    heights.reshape(-1)[:] = 0
    for y in range(len(foreground)):
        for place in range(list_set(foreground[y], places)):
            if y == 0 or not foreground[y - 1, places[place]]:
                measure_column(foreground, opaque, f32(share), y, places[place], heights)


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
