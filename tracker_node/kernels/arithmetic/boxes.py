"""One box, as (left, top, right, bottom). Only the host calls these."""

import math

from tracker_node.kernels.types import Array, Edges, formula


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
def padded_iou(first: Array | Edges, second: Array | Edges) -> float:
    """Of boxes that are half a cell larger all round, so that tiny ones can overlap too."""
    width = min(first[2], second[2]) - max(first[0], second[0]) + 1
    height = min(first[3], second[3]) - max(first[1], second[1]) + 1
    if width <= 0 or height <= 0:
        return 0.0
    areas = (first[2] - first[0] + 1) * (first[3] - first[1] + 1)
    areas += (second[2] - second[0] + 1) * (second[3] - second[1] + 1)
    return width * height / (areas - width * height)


@formula
def box_of(state: Array) -> Edges:
    x, y, half_width, half_height = state[0], state[1], 0.5 * state[2], 0.5 * state[3]
    return x - half_width, y - half_height, x + half_width, y + half_height


@formula
def assign_values(target: Array, values: Array | tuple[float, ...]) -> None:
    """As `target[:] = values`, which numba takes seconds to compile."""
    for index in range(len(values)):
        target[index] = values[index]
