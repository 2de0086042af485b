"""The velocity of what lies in a box, as the motion field measures it."""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import box_of, shared_area
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH
from tracker_node.kernels.arithmetic.velocities import SURE_SIGMAS
from tracker_node.motion.field import Motion

_LEAST_SIGMAS = 1.5  # a box that moves less may be plain, and then its flow is the ground's
# Its error, besides the scatter of its blocks: in sizes a second, and as a share of the speed.
_SIZE_ERROR = 0.3
_SPEED_ERROR = 0.2


@compiled
def measure_velocities(motion: Motion, states: Array) -> Array:
    """For each box, its velocity on the canvas and one over its deviation; 0 if there is none."""
    measured = np.zeros((len(states), 3), np.float32)
    rows, columns = motion.moving.shape
    for row, state in enumerate(states):
        box, size = box_of(state), math.sqrt(state[WIDTH] * state[HEIGHT])
        area = sure = 1e-6
        level = vx = vy = squared = 0.0
        for i in range(max(int(box[1] / BLOCK), 0), min(int(box[3] / BLOCK) + 1, rows)):
            for j in range(max(int(box[0] / BLOCK), 0), min(int(box[2] / BLOCK) + 1, columns)):
                x, y = float(j * BLOCK), float(i * BLOCK)
                weight = shared_area(box, (x, y, x + BLOCK, y + BLOCK))
                area, level = area + weight, level + weight * math.log1p(motion.moving[i, j])
                weight *= min(motion.moving[i, j], SURE_SIGMAS) ** 2
                u = motion.velocity[i, j, 0] + motion.scene[i, j, 0]
                v = motion.velocity[i, j, 1] + motion.scene[i, j, 1]
                sure, vx, vy = sure + weight, vx + weight * u, vy + weight * v
                squared += weight * (u * u + v * v)
        if level > area * math.log1p(_LEAST_SIGMAS):
            vx, vy = vx / sure, vy / sure
            scatter = math.sqrt(max(squared / sure - vx * vx - vy * vy, 0.0))
            error = _SIZE_ERROR * size + _SPEED_ERROR * math.hypot(vx, vy) + scatter
            measured[row, 0], measured[row, 1], measured[row, 2] = vx, vy, 1 / error
    return measured
