"""One box, as (left, top, right, bottom). Only the host calls these."""

import math

from tracker_node.kernels.types import Array, Edges, formula

_WHOLE = 0.6  # as a share of the usual sides


@formula
def area_of(box: Array) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


@formula
def size_of(box: Array) -> float:
    return math.sqrt(area_of(box))


@formula
def shared_area(first: Array | Edges, second: Array | Edges) -> float:
    width = min(first[2], second[2]) - max(first[0], second[0])
    height = min(first[3], second[3]) - max(first[1], second[1])
    return max(width, 0.0) * max(height, 0.0)


@formula
def union_of(first: Array | Edges, second: Array | Edges) -> Edges:
    return (
        min(first[0], second[0]),
        min(first[1], second[1]),
        max(first[2], second[2]),
        max(first[3], second[3]),
    )


@formula
def box_of(state: Array) -> Edges:
    x, y, half_width, half_height = state[0], state[1], 0.5 * state[2], 0.5 * state[3]
    return x - half_width, y - half_height, x + half_width, y + half_height


@formula
def assign_values(target: Array, values: Array | tuple[float, ...]) -> None:
    """As `target[:] = values`, which numba takes seconds to compile."""
    for index in range(len(values)):
        target[index] = values[index]


@formula
def touches_border(box: Array, view: Edges) -> bool:
    return min(box[0] - view[0], box[1] - view[1], view[2] - box[2], view[3] - box[3]) <= 1


@formula
def shift_between(before: Array, box: Array, view: Edges) -> float:
    """How far a box has moved as a whole. Swelling or shrinking in place does not count."""
    squared = 0.0
    for axis in range(2):
        low, high = box[axis] - before[axis], box[axis + 2] - before[axis + 2]
        # An edge on the frame's border cannot follow an object that is coming in.
        if before[axis] <= view[axis] + 1:
            low = high
        elif before[axis + 2] >= view[axis + 2] - 1:
            high = low
        if low * high > 0:
            squared += min(low * low, high * high)
    return math.sqrt(squared)


@formula
def sizes_known(sizes: Array) -> bool:
    """`sizes` is a `tracking.multi.size_model.SizeModel`'s line."""
    return not math.isnan(sizes[0, 0])


@formula
def usual_side(sizes: Array, bottom: float, axis: int) -> float:
    return max(sizes[0, axis] + bottom * sizes[1, axis], 1.0)


@formula
def is_whole(sizes: Array, box: Array) -> bool:
    """Whether a box is too large to be a fragment of the usual object. None is, at first."""
    return (
        sizes_known(sizes)
        and box[2] - box[0] > _WHOLE * usual_side(sizes, box[3], 0)
        and box[3] - box[1] > _WHOLE * usual_side(sizes, box[3], 1)
    )


@formula
def is_odd(sizes: Array, box: Array) -> bool:
    """Whether a box is under half as tall as the usual object."""
    return sizes_known(sizes) and box[3] - box[1] < 0.5 * usual_side(sizes, box[3], 1)


@formula
def shrink_to_runs(runs: Array, box: Array) -> None:
    """To the cells in it, if there are any. A run is y, first x and last x + 1."""
    left, top, right, bottom = box[2], box[3], box[0], box[1]
    for run in runs:
        start, end = max(run[1], box[0]), min(run[2], box[2])
        if box[1] <= run[0] < box[3] and start < end:
            left, right = min(left, start), max(right, end)
            top, bottom = min(top, run[0]), max(bottom, run[0] + 1)
    if left < right:
        box[0], box[1], box[2], box[3] = left, top, right, bottom
