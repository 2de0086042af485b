"""How well a box explains the foreground, and who a foreground cell belongs to."""

from tracker_node.kernels.types import Array, f32, formula, i32

PATCH = 40  # samples along each side of an object's search window
STRIPES = 4  # horizontal slices of a box, each with a histogram of its own


@formula
def huber(error: float, knee: float) -> float:
    """Half the squared error up to the knee, then linear."""
    inner = min(abs(error), knee)
    return inner * (abs(error) - f32(0.5) * inner)


@formula
def stripe_at(y: float, top: float, bottom: float) -> int:
    return min(max(i32((y - top) / (bottom - top) * f32(STRIPES)), 0), STRIPES - 1)


@formula
def coverage(position: float, low: float, high: float) -> float:
    """1 inside a box's span and 0 outside it, with a ramp over its uncertain ends."""
    depth = min(position - low, high - position) / (high - low)
    return min(max(f32(0.5) + f32(4.0) * depth, f32(0.0)), f32(1.0))


@formula
def integral_at(integral: Array, x: float, y: float) -> float:
    """Bilinear lookup in a patch's integral image, clamped to the patch."""
    x = min(max(x, f32(0.0)), f32(PATCH - 1e-3))
    y = min(max(y, f32(0.0)), f32(PATCH - 1e-3))
    column, row = i32(x), i32(y)
    across, down = x - f32(column), y - f32(row)
    upper = integral[row, column] + across * (integral[row, column + 1] - integral[row, column])
    lower = integral[row + 1, column] + across * (
        integral[row + 1, column + 1] - integral[row + 1, column]
    )
    return f32(upper + down * (lower - upper))


@formula
def box_sum(integral: Array, left: float, top: float, right: float, bottom: float) -> float:
    return (
        integral_at(integral, right, bottom)
        - integral_at(integral, left, bottom)
        - integral_at(integral, right, top)
        + integral_at(integral, left, top)
    )
