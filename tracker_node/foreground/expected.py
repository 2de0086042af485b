"""What the tracks tell the front half of the loop."""

from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.canvas import BLOCK

_INSET = 0.1  # box sides; with more than its box, a track would grow into whatever it touches


class Expected(NamedTuple):
    """Where the likely objects should be on the canvas in this frame, a row for each."""

    boxes: Array
    histograms: Array
    fills: Array  # the share of its box that is usually foreground
    confirmed: Array
    slow: Array  # whether it is confirmed, and may be stopping


@compiled
def blocks_of_tracks(expected: Expected, large_area: float, blocks: tuple[int, int]) -> Array:
    """Four planes: the blocks under any object, and under confirmed, slow and large ones."""
    covered = np.zeros((4, *blocks), np.uint8)
    for row, box in enumerate(expected.boxes):
        confirmed, area = expected.confirmed[row], (box[2] - box[0]) * (box[3] - box[1])
        kinds = np.bool_(True), confirmed, expected.slow[row], confirmed and area > large_area
        for plane in range(len(covered)):
            if kinds[plane]:
                _cover(box, covered[plane])
    return covered


@compiled
def _cover(box: Array, covered: Array) -> None:
    x, y = _INSET * (box[2] - box[0]), _INSET * (box[3] - box[1])
    top, bottom = int(max(box[1] + y, 0) / BLOCK), int(max(box[3] - y, 0) / BLOCK)
    left, right = int(max(box[0] + x, 0) / BLOCK), int(max(box[2] - x, 0) / BLOCK)
    covered[top : bottom + 1, left : right + 1] = 1
