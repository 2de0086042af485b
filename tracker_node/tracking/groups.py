"""Cutting a region that holds several objects.

Objects side by side make peaks in the count of cells in each column, and objects one behind another
in that of each row. One large object makes no valley, so a bus among cars stays whole. Thin columns
at the side of a hollow box are more often a shadow than not, and are trimmed off.
"""

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.foreground.regions import Regions
from tracker_node.kernels import Array, tables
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
        left, top, right, bottom = pieces[index][0]
        found = tables.cut_at_valleys(
            regions.cells(int(chosen[index]), left, top, right, bottom),
            tuple(usual[index].tolist()),
            valleys,
            (_GROUP_LENGTH, _LOBE_LENGTH, _LOBE_BREADTH),
            (_HOLLOW, _LEAST_SPRAWL, _THIN),
        )
        pieces[index] = [np.add(piece, (left, top, left, top)) for piece in found]
    flat = np.array([box for group in pieces for box in group], np.float32)
    return flat, np.repeat(chosen, [len(group) for group in pieces])
