"""Cutting a region that holds several objects.

Objects side by side make peaks in the count of cells in each column, and objects one behind another
in that of each row. One large object makes no valley, so a bus among cars stays whole.
"""

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values

_GROUP_LENGTH = 1.2  # in usual lengths
_LOBE_LENGTH = 0.37
_LOBE_BREADTH = 0.6
_LARGEST_BREADTH = 1.4  # a broader lobe is one large object
_VALLEYS = (0.67, 0.46)  # the fullest that a cut may be against its lower peak: columns, rows
# Until sizes are known, only a deep valley between tall lobes is a cut.
_BLIND_VALLEYS = (0.35, 0.0)
_BLIND_ASPECT = 0.44
_LEAST_FILL = 0.3
_LEAST_WIDTH = 4  # cells


@compiled
def cut_groups(
    runs: Array, table: Array, chosen: Array, sizes: Array, limit: int
) -> tuple[Array, Array]:
    """Up to `limit` pieces of the `chosen` regions: their boxes, and two shares for each.

    Those are of the region's cells that rest, and of its box that it fills. `runs` and `table` are
    as `Regions` has them, and `sizes` is a `SizeModel`'s line.
    """
    boxes, shares = np.empty((limit, 4), np.float32), np.empty((limit, 2), np.float32)
    pieces, count = np.empty((limit, 4), np.int64), 0
    for region in chosen:
        if count == limit:
            break
        row, first = table[region], count
        width, height = row[2] - row[0], row[3] - row[1]
        usual, valleys = (_BLIND_ASPECT * height, 1.0 * height), _BLIND_VALLEYS
        if not np.isnan(sizes[0, 0]):
            sides = np.maximum(sizes[0] + row[3] * sizes[1], 1.0)
            usual, valleys = (sides[0], sides[1]), _VALLEYS
        long = width > _GROUP_LENGTH * usual[0] or height > _GROUP_LENGTH * usual[1]
        long &= usual[0] > _LEAST_WIDTH and row[4] > _LEAST_FILL * usual[0] * usual[1]
        assign_values(pieces[first], row[:4])
        count += _cut(runs, region, usual, valleys, pieces[first:]) if long else 1
        for piece in range(first, count):
            assign_values(boxes[piece], pieces[piece])
            shares[piece, 0], shares[piece, 1] = row[5] / row[4], row[4] / (width * height)
    return boxes[:count], shares[:count]


@compiled
def _cut(
    runs: Array,
    region: int,
    usual: tuple[float, float],
    valleys: tuple[float, float],
    pieces: Array,
) -> int:
    """Split the first of `pieces` into as many as it holds and there is room for. Counts them."""
    done, count = 0, 1
    counts = np.empty((2, max(pieces[0, 2], pieces[0, 3])), np.int64)
    while done < count:
        part, cut = pieces[done], 0
        _profile(runs, region, part, counts)
        for axis in range(2 if count < len(pieces) else 0):
            line = counts[axis, part[axis] : part[axis + 2]]
            if line.max() > _LARGEST_BREADTH * usual[1 - axis]:
                continue
            cut = _valley(line, usual[axis], _LOBE_BREADTH * usual[1 - axis], valleys[axis])
            if cut:
                assign_values(pieces[count], part)
                pieces[count, axis] = part[axis + 2] = part[axis] + cut
                count += 1
                break
        if not cut:
            done += 1
    return count


@compiled
def _profile(runs: Array, region: int, part: Array, counts: Array) -> None:
    """Count a region's cells in each column and row of `part`, and shrink that to them."""
    counts[:] = 0
    for run in range(len(runs)):
        y = runs[run, 0]
        if runs[run, 3] == region and part[1] <= y < part[3]:
            for x in range(max(runs[run, 1], part[0]), min(runs[run, 2], part[2])):
                counts[0, x] += 1
                counts[1, y] += 1
    for axis in range(2):
        while part[axis] < part[axis + 2] - 1 and counts[axis, part[axis]] == 0:
            part[axis] += 1
        while part[axis] < part[axis + 2] - 1 and counts[axis, part[axis + 2] - 1] == 0:
            part[axis + 2] -= 1


@compiled
def _valley(counts: Array, usual: float, least_peak: float, fullest: float) -> int:
    """The emptiest place between two high enough peaks, or 0 if none is emptier than `fullest`."""
    margin = max(round(_LOBE_LENGTH * usual), 1)
    if counts.size <= max(_GROUP_LENGTH * usual, 2 * margin):
        return 0
    after = counts.copy()
    for i in range(counts.size - 2, -1, -1):
        after[i] = max(after[i], after[i + 1])
    cut = before = 0
    for i in range(counts.size - margin):
        before = max(before, counts[i])
        peak = min(before, after[i])
        if i >= margin and peak > least_peak and counts[i] / peak < fullest:
            cut, fullest = i, counts[i] / peak
    return cut
