"""What the flow says of each box, under a moving camera. `cues.py` names the cues."""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.velocities import SURE_SIGMAS
from tracker_node.motion.field import Motion

_INDEPENDENT_SIGMAS = 3.0
_RING = 3  # blocks, and this share of the box's size:
_RING_SHARE = 0.3


@compiled
def cells_in_blocks(runs: Array, blocks: tuple[int, int]) -> Array:
    """How many cells of foreground each block has."""
    cells = np.zeros(blocks, np.float32)
    for run in runs:
        for x in range(run[1], run[2]):
            cells[run[0] // BLOCK, x // BLOCK] += 1
    return cells


@compiled
def read_flow(motion: Motion, cells: Array, tracked: Array, boxes: Array) -> Array:
    """A row for each box, from `flowed` on. `tracked` blocks are no part of its surroundings."""
    cues = np.empty((len(boxes), 7), np.float32)
    for row, box in enumerate(boxes):
        top, bottom = int(box[1]) // BLOCK, (int(box[3]) - 1) // BLOCK + 1
        left, right = int(box[0]) // BLOCK, (int(box[2]) - 1) // BLOCK + 1
        count = sure = 1e-6
        moving = independent = unexplained = vx = vy = 0.0
        for i in range(top, bottom):
            for j in range(left, right):
                weight = cells[i, j]
                if weight:
                    count += weight
                    moving += weight * math.log1p(motion.moving[i, j])
                    unexplained += weight * math.log1p(motion.independent[i, j])
                    independent += weight * (motion.independent[i, j] > _INDEPENDENT_SIGMAS)
                    weight *= min(motion.moving[i, j], SURE_SIGMAS) ** 2
                    sure += weight
                    vx += weight * motion.velocity[i, j, 0]
                    vy += weight * motion.velocity[i, j, 1]
        own = cues[row]
        own[0], own[1], own[2] = 1.0, moving / count, independent / count
        own[3], own[5], own[6] = (moving - unexplained) / count, vx / sure, vy / sure
        own[4] = _turbulence(motion.moving, tracked, top, bottom, left, right)
    return cues


@compiled
def _turbulence(
    moving: Array, tracked: Array, top: int, bottom: int, left: int, right: int
) -> float:
    reach = _RING + int(_RING_SHARE * math.sqrt((bottom - top) * (right - left)))
    total, count = 0.0, 1e-6
    for i in range(max(top - reach, 0), min(bottom + reach, moving.shape[0])):
        for j in range(max(left - reach, 0), min(right + reach, moving.shape[1])):
            # The patches next to the box still reach into it.
            if not (tracked[i, j] or (top - 1 <= i <= bottom and left - 1 <= j <= right)):
                total, count = total + math.log1p(moving[i, j]), count + 1
    return total / count
