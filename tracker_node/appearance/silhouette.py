"""The box around the patch of a target's own colours."""

import cv2
import numpy as np

from tracker_node.appearance.target_colours import OFF_FRAME, SURROUND, ColourWindow, distances
from tracker_node.kernels import Array, compiled

_LIKELY = 0.6
_PART = 0.6  # the share of a smaller patch that must lie in the box, for it to belong
_TAIL = 0.004  # the share of the area that each edge may cut off
_LEAK = 3.0  # how much more it counts that the silhouette itself runs past the surround
_LEAST_AREA = 9


def silhouette(window: ColourWindow, shares: Array, box: Array) -> tuple[Array, float]:
    """A centre and sides, and their clarity from 0 to 1: how little else has those colours.

    `shares` has the probability of being the target's for each bin.
    """
    likely = cv2.blur(shares.take(window.bins), (3, 3)) > _LIKELY
    count, patches = cv2.connectedComponents(likely.view(np.uint8))
    return _enclosed(window, patches, count, box)


@compiled
def _enclosed(window: ColourWindow, patches: Array, count: int, box: Array) -> tuple[Array, float]:
    across, down = distances(window, box, 0), distances(window, box, 1)
    belongs = _belonging(patches, count, across, down)
    areas, clutter = np.zeros((2, max(patches.shape))), 0.0  # by column and by row
    for i in range(len(down)):
        for j in range(len(across)):
            out = max(across[j], down[i])
            if patches[i, j] and out < OFF_FRAME:
                own = belongs[patches[i, j]]
                areas[0, j] += own
                areas[1, i] += own
                clutter += _LEAK * (out > SURROUND) if own else 1.0 * (out < SURROUND)
    found, area = box.copy(), areas[0].sum()
    if area < _LEAST_AREA:
        return found, 0.0
    for axis in range(2):
        sums = np.cumsum(areas[axis])
        first, last = (sums < _TAIL * area).sum(), (sums < (1 - _TAIL) * area).sum()
        found[axis] = window.origin[axis] + window.step[axis] * (first + last) / 2
        found[axis + 2] = window.step[axis] * (last - first + 1)
    return found, max(1 - clutter / area, 0.0)


@compiled
def _belonging(patches: Array, count: int, across: Array, down: Array) -> Array:
    """The patch that fills most of the box, and those that lie mostly in it."""
    inside, whole = np.zeros(count), np.zeros(count)
    for i in range(len(down)):
        for j in range(len(across)):
            out = max(across[j], down[i])
            if patches[i, j] and out < OFF_FRAME:
                whole[patches[i, j]] += 1
                inside[patches[i, j]] += out < 1
    belongs = inside > _PART * whole
    belongs[inside.argmax()] = True
    return belongs
