"""How well a box explains the foreground, and who a foreground cell belongs to."""

import math

from tracker_node.kernels.types import Array, Edges, f32, formula, i32, u32

FULL = 255  # a layer's value where an object is certain
PATCH = 40  # samples along each side of an object's search window
STRIPES = 4  # horizontal slices of a box, each with a histogram of its own


@formula
def edges_of(boxes: Array, row: int) -> tuple[float, float, float, float]:
    return boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, 3]


@formula
def estimated_box(means: Array, row: int) -> Edges:
    x, y = means[row, 0], means[row, 1]
    across, down = f32(0.5) * means[row, 2], f32(0.5) * means[row, 3]
    return x - across, y - down, x + across, y + down


@formula
def window_around(means: Array, covariances: Array, row: int, margin: float) -> Edges:
    """One that holds the boxes of nearly all of a filter's particles."""
    left, top, right, bottom = estimated_box(means, row)
    across = _room(means[row], covariances[row], 0, margin)
    down = _room(means[row], covariances[row], 1, margin)
    return left - across, top - down, right + across, bottom + down


@formula
def _room(mean: Array, covariance: Array, axis: int, margin: float) -> float:
    room = margin * mean[2 + axis] + f32(2.5) * f32(math.sqrt(covariance[axis, axis]))
    return room + f32(math.sqrt(covariance[2 + axis, 2 + axis]))


@formula
def put_edges(boxes: Array, row: int, edges: Edges) -> None:
    boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, 3] = edges


@formula
def patch_place(low: float, high: float, index: int, size: int) -> tuple[float, int]:
    """Where a sample lies along a window's side, and the nearest cell within the grid."""
    position = low + (f32(index) + f32(0.5)) * ((high - low) * f32(1 / PATCH))
    return position, min(max(i32(position), 0), size - 1)


@formula
def is_within(position: float, low: float, high: float) -> float:
    return f32((low <= position) & (position < high))


@formula
def reaches(
    box: tuple[float, float, float, float], window: tuple[float, float, float, float]
) -> bool:
    return (
        box[0] <= window[2] and box[2] >= window[0] and box[1] <= window[3] and box[3] >= window[1]
    )


@formula
def patch_area(
    box: tuple[float, float, float, float], window: tuple[float, float, float, float]
) -> float:
    """A box's area in its window's samples."""
    across, down = (
        (box[2] - box[0]) / (window[2] - window[0]),
        (box[3] - box[1]) / (window[3] - window[1]),
    )
    return max(f32(PATCH * PATCH) * across * down, f32(1.0))


@formula
def counted_span(low: float, high: float, size: int) -> tuple[int, int, int]:
    """The range of cells under a box's side that its histogram counts."""
    return max(i32(low), 0), min(i32(high + f32(0.5)), size), i32(high - low) // PATCH + 1


@formula
def histogram_distance(first: Array, second: Array) -> float:
    """Mahmoud 2018, eq. 4.8, with the coefficient averaged over the stripes."""
    total = f32(0.0)
    for stripe in range(len(first)):
        for colour in range(first.shape[1]):
            total += math.sqrt(first[stripe, colour] * second[stripe, colour])
    return math.sqrt(max(1.0 - total / len(first), 0.0))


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
    x = min(x, f32(PATCH - 1e-3)) if x > f32(0.0) else f32(0.0)  # which takes NaN there too
    y = min(y, f32(PATCH - 1e-3)) if y > f32(0.0) else f32(0.0)
    column, row = u32(i32(x)), u32(i32(y))  # a signed index would be checked for its sign
    right, below = u32(column + u32(1)), u32(row + u32(1))
    across, down = x - f32(i32(x)), y - f32(i32(y))
    upper = integral[row, column] + across * (integral[row, right] - integral[row, column])
    lower = integral[below, column] + across * (integral[below, right] - integral[below, column])
    return f32(upper + down * (lower - upper))


@formula
def box_sum(
    integral: Array,
    window: tuple[float, float, float, float],
    pose: tuple[float, float, float, float],
) -> float:
    """Over a box with this centre and these sides, in the integral image of a window's patch."""
    scale_x, scale_y = f32(PATCH) / (window[2] - window[0]), f32(PATCH) / (window[3] - window[1])
    left = (pose[0] - f32(0.5) * pose[2] - window[0]) * scale_x
    top = (pose[1] - f32(0.5) * pose[3] - window[1]) * scale_y
    right, bottom = left + pose[2] * scale_x, top + pose[3] * scale_y
    return (
        integral_at(integral, right, bottom)
        - integral_at(integral, left, bottom)
        - integral_at(integral, right, top)
        + integral_at(integral, left, top)
    )
