"""Where the background must not learn, because an object is there."""

import numpy as np

from tracker_node.kernels import Array, compiled

_MARGIN = 0.1
# The novelty above which the background is held under a hypothesis.
_CONFIRMED = 0.1
_TENTATIVE = 0.57


@compiled
def held_boxes(live: Array) -> Array:
    """Rows of left, top, right and bottom, in whole cells."""
    boxes, count = np.empty((len(live), 4), np.int32), 0
    for each in live:
        for axis in range(2):
            low, high = each.box[axis], each.box[axis + 2]
            margin = _MARGIN * (high - low) + 1
            boxes[count, axis] = max(low - margin + 0.5, 0)
            boxes[count, axis + 2] = max(high + margin + 0.5, 0)
        count += each.novelty > (_CONFIRMED if each.id > 0 else _TENTATIVE)
    return boxes[:count]
