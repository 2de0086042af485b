"""Trimming a region to the small thing that moves at its front, without the trail behind it.

A wake, spray or dust is a change too, and touches what makes it. But it stays where it was made.
"""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values, is_whole, shrink_to_runs
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.motion.field import Motion

_LEAST_BLOCKS = 16
_PEAK_RANK = 3  # the peak is the third highest block's speed, since one or two may be mismatched
_LEAST_PEAK = 8.0  # sigmas
# As shares of that peak: the speed of the head's blocks, and the trail's typical one.
_HEAD = 0.45
_CALM = 0.18
_MOST_OF_REGION = 0.6  # the share of its cells that the head may have
_MOST_OF_VIEW = 0.1**2  # a larger head is likelier the fastest limb of a near object
_BEHIND = 0.3  # a cosine


@compiled
def trim_trails(boxes: Array, motion: Motion, cells: Array, runs: Array, sizes: Array) -> None:
    """`cells` counts the foreground in each block, and `runs` are as `Regions` has them.

    Where the scene's objects have usual `sizes`, a front that is much smaller is only a limb.
    """
    for box in boxes:
        left, right = int(box[0]) // BLOCK, (int(box[2]) - 1) // BLOCK + 1
        top, bottom = int(box[1]) // BLOCK, (int(box[3]) - 1) // BLOCK + 1
        own, speeds = cells[top:bottom, left:right], motion.independent[top:bottom, left:right]
        peak = _peak(speeds, own) if own.size >= _LEAST_BLOCKS else 0.0
        if peak < _LEAST_PEAK:
            continue
        head, place, heading = _head(speeds, motion.velocity[top:bottom, left:right], own, peak)
        most = min(_MOST_OF_REGION * own.sum(), _MOST_OF_VIEW * BLOCK**2 * cells.size)
        small = own[head[1] : head[3], head[0] : head[2]].sum() < most
        if small and _trails(speeds, own, peak, head, place, heading):
            front = box.copy()
            for axis in range(2):
                start = top if axis else left
                front[axis] = max(box[axis], BLOCK * (start + head[axis]))
                front[axis + 2] = min(box[axis + 2], BLOCK * (start + head[axis + 2]))
            shrink_to_runs(runs, front)
            if is_whole(sizes, front) or not is_whole(sizes, box):
                assign_values(box, front)


@compiled
def _peak(speeds: Array, cells: Array) -> float:
    highest = np.zeros(_PEAK_RANK)
    for i, j in np.ndindex(cells.shape):
        speed = speeds[i, j] * (cells[i, j] > 0)
        for rank in range(_PEAK_RANK if speed > highest[-1] else 0):
            highest[rank], speed = max(highest[rank], speed), min(highest[rank], speed)
    return float(highest[-1])


@compiled
def _head(
    speeds: Array, velocity: Array, cells: Array, peak: float
) -> tuple[tuple[int, int, int, int], complex, complex]:
    """The bounds of the fastest blocks, their mean place, and their direction."""
    (top, left), right, bottom, place, heading, count = cells.shape, 0, 0, 0j, 0j, 0
    for i, j in np.ndindex(cells.shape):
        if cells[i, j] and speeds[i, j] > _HEAD * peak:
            left, right = min(left, j), max(right, j + 1)
            top, bottom = min(top, i), max(bottom, i + 1)
            place, count = place + complex(j, i), count + 1
            heading += float(speeds[i, j]) * complex(velocity[i, j, 0], velocity[i, j, 1])
    return (left, top, right, bottom), place / count, heading


@compiled
def _trails(
    speeds: Array,
    cells: Array,
    peak: float,
    head: tuple[int, int, int, int],
    place: complex,
    heading: complex,
) -> bool:
    """Whether the rest of the region is calm, and lies behind the head."""
    count, level, lead = 1e-6, 0.0, 0j
    for i, j in np.ndindex(cells.shape):
        weight = float(cells[i, j])
        lead += weight * (place - complex(j, i))
        if weight and not (head[0] <= j < head[2] and head[1] <= i < head[3]):
            count, level = count + weight, level + weight * math.log1p(speeds[i, j])
    behind = (lead * heading.conjugate()).real > _BEHIND * abs(lead) * abs(heading)
    return behind and level < count * math.log1p(_CALM * peak)
