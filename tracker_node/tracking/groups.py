"""Cutting a region that holds several objects.

Objects side by side make peaks in the count of cells in each column, and objects one behind another
in that of each row. One large object makes no valley, so a bus among cars stays whole.
"""

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.foreground.regions import Regions
from tracker_node.kernels import Array
from tracker_node.tracking.size_model import SizeModel

_GROUP_LENGTH = 1.2  # in usual lengths
_LOBE_LENGTH = 0.37
_LOBE_BREADTH = 0.6
_VALLEY = 0.67  # the fullest that a cut may be, against the lower of its two peaks
_ROW_VALLEY = 0.46
# Until sizes are known, only a deep valley between tall lobes is a cut.
_BLIND_VALLEY = 0.35
_BLIND_ASPECT = 0.44
_LEAST_FILL = 0.3
_HOLLOW = 0.42  # the share of its box below which a region is trimmed
_THIN = 0.4
_LEAST_SPRAWL = 0.7  # width over height
_LEAST_TRIMMED = 60  # cells
_LEAST_WIDTH = 4  # cells


def cut_groups(
    regions: Regions, chosen: Array, table: Array, sizes: SizeModel
) -> tuple[Array, Array]:
    """The boxes of the pieces of the `chosen` regions, and the region that each came from."""
    boxes = table[:, :4].astype(np.float32)
    sides = box_math.sides(boxes)
    if sizes.ready:
        usual, valleys = sizes.usual_sides(boxes[:, 3]), (_VALLEY, _ROW_VALLEY)
    else:
        usual, valleys = np.outer(sides[:, 1], (_BLIND_ASPECT, 1.0)), (_BLIND_VALLEY, 0.0)
    long = (sides > _GROUP_LENGTH * usual).any(axis=1) & (usual[:, 0] > _LEAST_WIDTH)
    long &= table[:, 4] > _LEAST_FILL * usual[:, 0] * usual[:, 1]
    hollow = (table[:, 4] < _HOLLOW * sides[:, 0] * sides[:, 1]) & (table[:, 4] > _LEAST_TRIMMED)
    groups = np.flatnonzero(long | hollow)
    if not len(groups):
        return boxes, chosen
    pieces = [[box] for box in table[:, :4].tolist()]
    for index in groups:
        box = pieces[index][0]
        cells = regions.cells(int(chosen[index]), *box)
        pieces[index] = _cut(cells, box[0], box[1], usual[index].tolist(), valleys)
    flat = np.array([box for group in pieces for box in group], np.float32)
    return flat, np.repeat(chosen, [len(group) for group in pieces])


def _cut(
    cells: Array, left: int, top: int, usual: list[float], valleys: tuple[float, float]
) -> list[list[int]]:
    profiles = cells.sum(axis=0), cells.sum(axis=1)
    (x0, x1), (y0, y1) = (np.flatnonzero(counts)[[0, -1]].tolist() for counts in profiles)
    for axis, (start, end) in enumerate([(x0, x1 + 1), (y0, y1 + 1)]):
        if cut := _valley(profiles[axis][start:end], usual[axis], usual[1 - axis], valleys[axis]):
            cut += start
            first, second = np.split(cells, [cut], axis=1 - axis)
            x, y = (left, top + cut) if axis else (left + cut, top)
            return _cut(first, left, top, usual, valleys) + _cut(second, x, y, usual, valleys)
    width, height = x1 + 1 - x0, y1 + 1 - y0
    if profiles[0].sum() < _HOLLOW * width * height and width > _LEAST_SPRAWL * height:
        # Thin columns at the side of a hollow box are a shadow on the ground, more often than not.
        x0, x1 = np.flatnonzero(profiles[0] > _THIN * profiles[0].max())[[0, -1]].tolist()
        y0, y1 = np.flatnonzero(cells[:, x0 : x1 + 1].any(axis=1))[[0, -1]].tolist()
    return [[left + x0, top + y0, left + x1 + 1, top + y1 + 1]]


def _valley(counts: Array, length: float, breadth: float, fullest: float) -> int | None:
    margin = max(round(_LOBE_LENGTH * length), 1)
    if counts.size <= max(_GROUP_LENGTH * length, 2 * margin):
        return None
    peaks = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
    fullness = np.where(peaks > _LOBE_BREADTH * breadth, counts / peaks, 1.0)
    cut = margin + int(fullness[margin:-margin].argmin())
    return cut if fullness[cut] < fullest else None
