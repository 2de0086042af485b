"""One cell of the frame against where the scene's motion says that it was."""

from tracker_node.kernels.arithmetic.canvas import projected
from tracker_node.kernels.types import Array, f32, formula, i32, u32


@formula
def source_of(back: Array, y: int, x: int, height: int, width: int) -> tuple[float, float]:
    """Within the grid, and short of its last row and column."""
    across, down, _ = projected(back, f32(i32(x)), f32(i32(y)))
    right, bottom = f32(width) - f32(1.001), f32(height) - f32(1.001)
    return min(max(f32(0.0), across), right), min(max(f32(0.0), down), bottom)


@formula
def bilinear(plane: Array, x: float, y: float) -> float:
    left, top, across, down = u32(i32(x)), u32(i32(y)), x - f32(i32(x)), y - f32(i32(y))
    right, bottom = u32(left + u32(1)), u32(top + u32(1))
    upper = plane[top, left] + across * (plane[top, right] - plane[top, left])
    lower = plane[bottom, left] + across * (plane[bottom, right] - plane[bottom, left])
    return f32(upper + down * (lower - upper))
