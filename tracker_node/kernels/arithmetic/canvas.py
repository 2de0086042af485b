"""One cell under a moving camera. A homography is a float32 array of 3 x 3."""

from tracker_node.kernels.arithmetic.background import expected
from tracker_node.kernels.types import Array, f32, formula, i32, u8

BLOCK = 4  # cells along the side of a block, which is how finely motion is known
NEAREST, LINEAR, CUBIC = range(3)
# What a frame does for a cell of the canvas.
SHOWN, MISSED, NEW = range(3)
_SHARPNESS = -0.75


@formula
def projected(homography: Array, x: float, y: float) -> tuple[float, float, float]:
    """Where a point goes, and one over its depth."""
    scale = f32(1.0) / (homography[2, 0] * x + homography[2, 1] * y + homography[2, 2])
    across = homography[0, 0] * x + homography[0, 1] * y + homography[0, 2]
    return (
        scale * across,
        scale * (homography[1, 0] * x + homography[1, 1] * y + homography[1, 2]),
        scale,
    )


@formula
def cubic_weight(distance: float) -> float:
    """Keys's kernel, for a distance of up to two cells."""
    near = (f32(_SHARPNESS + 2) * distance - f32(_SHARPNESS + 3)) * distance * distance + f32(1.0)
    far = f32(_SHARPNESS) * (distance - f32(1.0)) * (distance - f32(2.0)) * (distance - f32(2.0))
    return near if distance < f32(1.0) else far


@formula
def grey_level(total: float, scale: float) -> int:
    return u8(i32(min(abs(total) * scale + f32(0.5), f32(255.0))))


@formula
def is_inside(x: float, y: float, rim: float, width: int, height: int) -> bool:
    return (min(x, y) >= rim) & (x <= f32(width - 1) - rim) & (y <= f32(height - 1) - rim)


@formula
def nearest_byte(cells: Array, homography: Array, x: int, y: int) -> int:
    """Of the cell that a place is taken to, or 0 outside."""
    across, down, _ = projected(homography, f32(x), f32(y))
    if not is_inside(across, down, f32(-0.49), cells.shape[1], cells.shape[0]):
        return u8(0)
    return u8(cells[i32(down + f32(0.5)), i32(across + f32(0.5))])


@formula
def cover_of(seen: bool, known: float) -> tuple[int, float]:
    """A cell's cover, and whether it is known after that."""
    cover = u8(NEW) if known == f32(0.0) else u8(SHOWN) if seen else u8(MISSED)
    return cover, max(known, f32(seen))


@formula
def mended(cover: int, now: float, mean: float, gain: float) -> tuple[float, float]:
    """Cells that the frame misses show the background; new ground takes the frame's values."""
    return (
        expected(mean, gain) if cover == MISSED else now,
        now / gain if cover == NEW else mean,
    )


@formula
def tolerant_variance(variance: float, across: float, down: float, error: float) -> float:
    """At least what a shift of `error` causes on a slope of these central differences."""
    return max(variance, error * error * f32(0.25) * (across * across + down * down))
