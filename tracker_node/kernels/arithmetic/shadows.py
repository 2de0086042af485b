"""Cast shadows by their shape: low, long, and beside something taller."""

from tracker_node.kernels.types import Array, f32, formula, i32

_LEAST_LENGTH = 2  # cells; the blur of any edge is this wide


@formula
def column_height(foreground: Array, opaque: Array, share: float, y: int, x: int) -> int:
    """Of the column that starts at a cell. It is negative, unless `share` of that is opaque."""
    end, covered = y, 0
    while end < len(foreground) and foreground[end, x]:
        end, covered = end + 1, covered + i32(opaque[end, x])
    return end - y if f32(covered) > share * f32(end - y) else y - end


@formula
def _is_low(height: int, shape: tuple[float, float, float], tallest: int) -> bool:
    return f32(abs(height)) < (shape[0] if height < 0 else shape[1]) * f32(tallest)


@formula
def clear_low_stretches(
    heights: Array, shape: tuple[float, float, float], y: int, x: int, foreground: Array
) -> int:
    """Take the shadows and streaks out of the run that starts at a cell. Returns where it ends.

    `shape` has a shadow's greatest height, a streak's, and the least length of either, as shares of
    the tallest column.
    """
    end, tallest = x, 0
    while end < heights.shape[1] and heights[y, end]:
        end, tallest = end + 1, max(tallest, abs(heights[y, end]))
    start = x
    for column in range(x, end + 1):
        if column == end or not _is_low(heights[y, column], shape, tallest):
            if f32(column - start - _LEAST_LENGTH) > shape[2] * f32(tallest):
                for cleared in range(start, column):
                    foreground[y, cleared] = 0
            start = column + 1
    return end
