"""Where the objects should be in a new frame, before it has been looked at."""

import math

import numpy as np

from tracker_node.appearance.histograms import HISTOGRAM_SHAPE
from tracker_node.foreground.cues import HOLLOW
from tracker_node.foreground.expected import Expected
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values, size_of
from tracker_node.kernels.arithmetic.particles import VX, VY

_SLOW = 0.25  # sizes a second


@compiled
def expect(live: Array, likely: Array, dt: float) -> Expected:
    """Of those that are `likely`, `dt` seconds on."""
    room, count = len(live), 0
    boxes, fills = np.empty((room, 4), np.float32), np.empty(room, np.float32)
    histograms = np.empty((room, *HISTOGRAM_SHAPE), np.float32)
    confirmed, slow = np.empty(room, np.bool_), np.empty(room, np.bool_)
    for row, each in enumerate(live):
        if likely[row]:
            for edge in range(4):
                boxes[count, edge] = each.box[edge] + dt * each.state[VX + edge % 2]
            for stripe in range(histograms.shape[1]):
                assign_values(histograms[count, stripe], each.histogram[stripe])
            fills[count], confirmed[count] = 1 - each.cues[HOLLOW], each.id > 0
            speed = math.hypot(each.state[VX], each.state[VY])
            slow[count] = each.id > 0 and speed < _SLOW * size_of(each.box)
            count += 1
    return Expected(
        boxes[:count], histograms[:count], fills[:count], confirmed[:count], slow[:count]
    )
