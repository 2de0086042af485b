"""The extent of an object that hardly differs from the ground, from the blocks that move with it.

By night the mask may hold only a car's lamps, while the flow shows the whole car.
"""

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.canvas import BLOCK

_LEAST_SIGMAS = 1.5
_NEARBY = 2  # blocks
_LARGEST = 0.12  # frame sizes; a larger blob is seldom one object
_FAINT = 0.6  # the share of foreground under which the mask has missed it


def faint_blobs(moving: Array, boxes: Array, confirmed: Array, cells: Array) -> Array | None:
    """The inner blocks of each blob of motion with any of the `boxes` in it, and few `cells`.

    A blob with two that are `confirmed` is left alone, since they are neighbours and not parts.
    """
    cores = np.zeros(moving.shape, np.uint8)
    return cores if _mark_faint(moving, boxes, confirmed, cells, cores) else None


@compiled
def _mark_faint(moving: Array, boxes: Array, confirmed: Array, cells: Array, cores: Array) -> bool:
    (rows, columns), found = moving.shape, False
    labels, members = np.zeros(moving.shape, np.int32), np.empty((moving.size, 2), np.int32)
    for first in range(len(boxes)):
        i, j = _middle_block(boxes[first])
        if not (0 <= i < rows and 0 <= j < columns) or labels[i, j] or not _is_blob(moving, i, j):
            continue
        blob, named, unfilled = members[: _grow(moving, i, j, first + 1, labels, members)], 0, 0.0
        for other in range(first, len(boxes)):
            i, j = _middle_block(boxes[other])
            inside = 0 <= i < rows and 0 <= j < columns and labels[i, j] == first + 1
            named += inside and confirmed[other]
        if named > 1 or len(blob) >= _LARGEST**2 * moving.size:
            continue
        for i, j in blob:
            cores[i, j] = labels[max(i - 1, 0) : i + 2, max(j - 1, 0) : j + 2].min() > 0
            unfilled += cores[i, j] * (_FAINT * BLOCK**2 - cells[i, j])
        for i, j in blob:
            cores[i, j] &= unfilled > 0
        found |= unfilled > 0
    return found


@compiled
def _middle_block(box: Array) -> tuple[int, int]:
    return int(0.5 * (box[1] + box[3]) / BLOCK), int(0.5 * (box[0] + box[2]) / BLOCK)


@compiled
def _is_blob(moving: Array, i: int, j: int) -> bool:
    """A patch smears motion past its outline, so it takes half the peak nearby, on a log scale."""
    if moving[i, j] <= _LEAST_SIGMAS:
        return False
    highest = (1 + moving[i, j]) ** 2 - 1
    for y in range(max(i - _NEARBY, 0), min(i + _NEARBY + 1, moving.shape[0])):
        for x in range(max(j - _NEARBY, 0), min(j + _NEARBY + 1, moving.shape[1])):
            if moving[y, x] >= highest:
                return False
    return True


@compiled
def _grow(moving: Array, i: int, j: int, label: int, labels: Array, members: Array) -> int:
    """Label the blob of a block, which joins across sides. Lists its `members`, and counts them."""
    labels[i, j], members[0, 0], members[0, 1], done, count = label, i, j, 0, 1
    while done < count:
        for down, across in (-1, 0), (1, 0), (0, -1), (0, 1):
            i, j = members[done, 0] + down, members[done, 1] + across
            inside = 0 <= i < moving.shape[0] and 0 <= j < moving.shape[1]
            if inside and not labels[i, j] and _is_blob(moving, i, j):
                labels[i, j], members[count, 0], members[count, 1] = label, i, j
                count += 1
        done += 1
    return count
