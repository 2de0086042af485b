"""Reading an 8-bit image (rows, columns, channels) at a particle's place."""

from tracker_node.kernels.arithmetic.colour import chrominance, luminance
from tracker_node.kernels.types import Array, f32, formula, i32, u32

ALIASING = 2.0  # pixels between samples, from which each is the mean of two on a diagonal
RGB_LEVELS = 8
RGB_BINS = RGB_LEVELS**3


@formula
def corner(position: float, size: int) -> tuple[int, float]:
    """The pixel before a position, and how far past its centre the position is. Borders repeat."""
    inside = min(max(position - f32(0.5), f32(0.0)), f32(size) - f32(1.001))
    whole = u32(i32(inside))
    return whole, inside - f32(whole)


@formula
def bilinear(
    image: Array, row: int, down: float, column: int, across: float, channel: int
) -> float:
    upper_left, lower_left = (
        f32(image[row, column, channel]),
        f32(image[row + u32(1), column, channel]),
    )
    upper = upper_left + across * (f32(image[row, column + u32(1), channel]) - upper_left)
    lower = lower_left + across * (f32(image[row + u32(1), column + u32(1), channel]) - lower_left)
    return upper + down * (lower - upper)


@formula
def colour_at(image: Array, x: float, y: float) -> tuple[float, float, float]:
    """Blue, green and red; three times the same for a grey image."""
    row, down = corner(y, image.shape[0])
    column, across = corner(x, image.shape[1])
    blue = bilinear(image, row, down, column, across, 0)
    if image.shape[2] == 1:
        return blue, blue, blue
    green = bilinear(image, row, down, column, across, 1)
    return blue, green, bilinear(image, row, down, column, across, 2)


@formula
def luma_at(image: Array, x: float, y: float) -> float:
    blue, green, red = colour_at(image, x, y)
    return luminance(blue, green, red)


@formula
def grid_offset(index: int, count: int) -> float:
    """The centre of one of `count` steps from -0.5 to 0.5."""
    return (f32(index) + f32(0.5)) / f32(count) - f32(0.5)


@formula
def rgb_at(image: Array, row: int, column: int, subtracted: bool) -> tuple[float, float, float]:
    """Blue, green and red, or their differences (Khasnabish 2016, eq. 6.2-6.4)."""
    last = image.shape[2] - 1
    blue, green = f32(image[row, column, 0]), f32(image[row, column, last // 2])
    red = f32(image[row, column, last])
    return (
        (abs(blue - red), abs(green - blue), abs(red - green)) if subtracted else (blue, green, red)
    )


@formula
def rgb_bin(image: Array, x: float, y: float, steps: Array, subtracted: bool) -> int:
    """The nearest pixel's bin, where `steps` are the bins' widths."""
    row, column = min(max(i32(y), 0), image.shape[0] - 1), min(max(i32(x), 0), image.shape[1] - 1)
    blue, green, red = rgb_at(image, row, column, subtracted)
    top = RGB_LEVELS - 1
    coarse = min(i32(blue / steps[0]), top) * RGB_LEVELS + min(i32(green / steps[1]), top)
    return coarse * RGB_LEVELS + min(i32(red / steps[2]), top)


@formula
def haar(a: float, b: float, c: float, d: float) -> tuple[float, float, float, float]:
    """The mean and three differences of four quarters, in reading order."""
    quarter = f32(0.25)
    return (
        quarter * (a + b + c + d),
        quarter * (a + b - c - d),
        quarter * (a - b + c - d),
        quarter * (a - b - c + d),
    )


@formula
def cubic(before: float, at: float, after: float, beyond: float, t: float) -> float:
    """Catmull-Rom interpolation, whose peak can lie between the samples."""
    bend = f32(2.0) * before - f32(5.0) * at + f32(4.0) * after - beyond
    twist = f32(3.0) * (at - after) + beyond - before
    return at + f32(0.5) * t * (after - before + t * (bend + t * twist))


@formula
def line_at(line: Array, position: float) -> float:
    inside = min(max(position, f32(1.0)), f32(line.size) - f32(2.001))
    i = i32(inside)
    return cubic(line[i - 1], line[i], line[i + 1], line[i + 2], inside - f32(i))


@formula
def map_at(values: Array, x: float, y: float) -> float:
    inside = min(max(y, f32(1.0)), f32(len(values)) - f32(2.001))
    i = i32(inside)
    return cubic(
        line_at(values[i - 1], x),
        line_at(values[i], x),
        line_at(values[i + 1], x),
        line_at(values[i + 2], x),
        inside - f32(i),
    )


@formula
def window_sample(
    image: Array, x: float, y: float, step_x: float, step_y: float
) -> tuple[float, float, float]:
    """Luma, Cb and Cr for one sample of a window whose samples lie these steps apart."""
    if step_x > f32(ALIASING):
        shift_x, shift_y = f32(0.25) * step_x, f32(0.25) * step_y
        b, g, r = colour_at(image, x - shift_x, y - shift_y)
        b2, g2, r2 = colour_at(image, x + shift_x, y + shift_y)
        b, g, r = f32(0.5) * (b + b2), f32(0.5) * (g + g2), f32(0.5) * (r + r2)
    else:
        b, g, r = colour_at(image, x, y)
    cb, cr = chrominance(b, g, r)
    return luminance(b, g, r), cb, cr
