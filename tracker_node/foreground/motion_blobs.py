"""The extent of an object that hardly differs from the ground, from the blocks that move with it.

By night the mask may hold only a car's lamps, while the flow shows the whole car.
"""

import math

import cv2
import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.canvas import BLOCK

_LEAST_SIGMAS = 1.5
_PEAK_SHARE = 0.5  # of the highest level nearby, since a patch smears motion past its outline
_NEARBY, _AROUND = np.ones((5, 5), np.uint8), np.ones((3, 3), np.uint8)
_LARGEST = 0.12  # frame sizes; a larger blob is seldom one object
_FAINT = 0.6  # the share of foreground under which the mask has missed it


def faint_blobs(moving: Array, boxes: Array, confirmed: Array, cells: Array) -> Array | None:
    """The inner blocks of each blob of motion with any of the `boxes` in it, and few `cells`.

    A blob with two that are `confirmed` is left alone, since they are neighbours and not parts.
    """
    levels = np.log1p(moving)
    least = np.maximum(_PEAK_SHARE * cv2.dilate(levels, _NEARBY), math.log1p(_LEAST_SIGMAS))
    blobs = (levels > least).view(np.uint8)
    count, labels = cv2.connectedComponents(blobs, connectivity=4)
    cores = cv2.erode(blobs, _AROUND)
    return cores if _keep_faint(cores, labels, count, boxes, confirmed, cells) else None


@compiled
def _keep_faint(
    cores: Array, labels: Array, count: int, boxes: Array, confirmed: Array, cells: Array
) -> bool:
    rows, columns = labels.shape
    owners, areas, unfilled = np.zeros(count), np.zeros(count), np.zeros(count)
    named = np.zeros(count)
    for row, box in enumerate(boxes):
        i, j = int(0.5 * (box[1] + box[3]) / BLOCK), int(0.5 * (box[0] + box[2]) / BLOCK)
        if 0 <= i < rows and 0 <= j < columns:
            owners[labels[i, j]] += 1
            named[labels[i, j]] += confirmed[row]
    for i in range(rows):
        for j in range(columns):
            areas[labels[i, j]] += 1
            unfilled[labels[i, j]] += cores[i, j] * (_FAINT * BLOCK**2 - cells[i, j])
    found = False
    for i in range(rows):
        for j in range(columns):
            if cores[i, j]:
                blob = labels[i, j]
                single = owners[blob] > 0 and named[blob] < 2
                small = areas[blob] < _LARGEST**2 * labels.size
                cores[i, j] = single and small and unfilled[blob] > 0
                found |= cores[i, j] > 0
    return found
