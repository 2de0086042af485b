"""Telling what stands upright from the shadow that lies beside it, however dark that is."""

from tracker_node.kernels.arithmetic.background import expected
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.pooling import TINT_WEIGHT
from tracker_node.kernels.types import Array, f32, formula, i32, u8

# What a cell of foreground is like. Others are 0.
PALE, DARK, UNLIKE_SHADOW = 1, 2, 3

# The light that a shadow leaves: in its core, at least, and at most at its rim.
_DARK = 0.6
_DARKEST = 0.08
_BRIGHTEST = 1.05
_SKY = (0.83, -0.55)  # the direction of the sky's blue in Cb and Cr
_SKY_TINT = 0.08  # the most of it, for each grey level that a shadow takes
# In grey levels.
_TINT_NOISE = 3.5
_LEAST_CONTRAST = 12.0
_PATCH = 4  # cells of 3 x 3 that make more than a speck
# How far an object reaches past an opaque stretch of a column, as multiples of its height.
_ABOVE = 0.3
_BELOW = 1.5

# A run's row in a forest of regions. Its parent is an earlier run, and a root sums up its region.
PARENT, LEFT, TOP, RIGHT, BOTTOM, CELLS, OPAQUE, SHADOWY = range(8)
COLUMNS = 8
# Shares of a region that show it to be an object with its shadow.
_LEAST_OPAQUE = 0.12
_LEAST_SHADOW = 0.15
_COMPACT = 0.55  # the share of its box from which a region is one body


@formula
def shade_of(bands: Array, mean: Array, gain: float, y: int, x: int) -> int:
    """A stack starts with luma and ends with Cb and Cr."""
    last, ground = len(bands) - 1, max(expected(mean[0, y, x], gain), f32(0.0))
    light, step = (bands[0, y, x] + f32(2.0)) / (ground + f32(2.0)), bands[0, y, x] - ground
    dimmed = gain * min(light, f32(1.0))
    blue = bands[last - 1, y, x] - dimmed * mean[last - 1, y, x]
    red = bands[last, y, x] - dimmed * mean[last, y, x]
    contrast = step * step + f32(TINT_WEIGHT**2) * (blue * blue + red * red)
    sky = max(min(f32(_SKY[0]) * blue + f32(_SKY[1]) * red, f32(-_SKY_TINT) * step), f32(0.0))
    blue, red = blue - f32(_SKY[0]) * sky, red - f32(_SKY[1]) * sky
    if f32(_DARKEST) < light < f32(_BRIGHTEST) and blue * blue + red * red < f32(_TINT_NOISE**2):
        return u8(DARK) if light < f32(_DARK) else u8(PALE)
    return u8(UNLIKE_SHADOW) if contrast > f32(_LEAST_CONTRAST**2) else u8(PALE)


@formula
def _is_opaque(shades: Array, y: int, x: int) -> bool:
    count = 0
    if shades[y, x] == UNLIKE_SHADOW:
        for near_y in range(max(y - 1, 0), min(y + 2, shades.shape[0])):
            for near_x in range(max(x - 1, 0), min(x + 2, shades.shape[1])):
                count += i32(shades[near_y, near_x] == UNLIKE_SHADOW)
    return count >= _PATCH


@formula
def sort_column(shades: Array, y: int, x: int, marks: Array) -> None:
    """Fill the three planes of `marks` along the unbroken column that starts at a cell.

    They mark the opaque cells, the stray ones that none of those accounts for, and the dark strays.
    """
    end, reach = y, f32(0.0)
    while end < len(shades) and shades[end, x]:
        opaque = _is_opaque(shades, end, x)
        marks[0, end, x], marks[1, end, x] = u8(opaque), u8(not opaque and reach <= f32(0.0))
        end, reach = end + 1, reach + f32(_BELOW) if opaque else max(reach - f32(1.0), f32(0.0))
    reach = f32(0.0)
    for step in range(end - y):
        row = end - 1 - step
        stray = marks[1, row, x] != 0 and reach <= f32(0.0)
        marks[1, row, x], marks[2, row, x] = u8(stray), u8(stray and shades[row, x] == DARK)
        reach = reach + f32(_ABOVE) if marks[0, row, x] else max(reach - f32(1.0), f32(0.0))


@formula
def measure_run(foreground: Array, marks: Array, y: int, x: int, index: int, forest: Array) -> int:
    """Make the run that starts at a cell a region by itself. Returns its end."""
    end, opaque, shadowy, row = x, 0, 0, forest[index]
    while end < foreground.shape[1] and foreground[y, end]:
        opaque, shadowy = opaque + i32(marks[0, y, end]), shadowy + i32(marks[2, y, end])
        end += 1
    row[PARENT], row[LEFT], row[TOP], row[RIGHT], row[BOTTOM] = index, x, y, end, y + 1
    row[CELLS], row[OPAQUE], row[SHADOWY] = end - x, opaque, shadowy
    return end


@formula
def root_of(forest: Array, index: int) -> int:
    parent = forest[index, PARENT]
    while 0 <= parent < index:
        index, parent = parent, forest[parent, PARENT]
    return index


@formula
def has_shadow(region: Array, most_cells: float) -> bool:
    cells = f32(region[CELLS])
    area = f32(region[RIGHT] - region[LEFT]) * f32(region[BOTTOM] - region[TOP])
    return (
        f32(region[OPAQUE]) > f32(_LEAST_OPAQUE) * cells
        and f32(region[SHADOWY]) > f32(_LEAST_SHADOW) * cells
        and cells < min(f32(_COMPACT) * area, most_cells)
    )


@formula
def mark_blocks_under(region: Array, blocks: Array) -> None:
    for i in range(region[TOP] // BLOCK, (region[BOTTOM] - 1) // BLOCK + 1):
        for j in range(region[LEFT] // BLOCK, (region[RIGHT] - 1) // BLOCK + 1):
            blocks[i, j] = 1
