"""How far to trust the motion model and a candidate's edges, for each object."""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values
from tracker_node.kernels.arithmetic.particles import HEIGHT, STATE_SIZE, VX, VY, WIDTH

# Deviations, as shares of the object's sides; the drifts are for one second.
_POSITION_DRIFT = 0.055
_SIZE_DRIFT = 0.08
_LOOSE_DRIFT = 0.85
_EDGE_ERROR = 0.052
_SIZE_ERROR = 0.14
_BIRTH_SPEED = 1.4  # sizes a second
_EDGE_SURPRISE = 0.25  # the miss that doubles an edge's error
_SHARED_EDGE = 0.5  # the trust in a group's edge, which is that of the member nearest to it
_SWERVE_SIDES = 0.15
_SWERVE_SIGMAS = 3.0
_SWERVE_GAIN = 0.5
_CONTRADICTED = 2.0  # deviations of the flow
_YOUTH = 0.5  # seconds in which a new box may change size fast


@compiled
def birth_spreads(states: Array) -> Array:
    spreads = np.empty(states.shape, np.float32)
    for row, state in enumerate(states):
        for axis in range(2):
            spreads[row, axis] = 0.05 * state[WIDTH + axis]
            spreads[row, WIDTH + axis] = 0.1 * state[WIDTH + axis]
            spreads[row, VX + axis] = _BIRTH_SPEED * math.sqrt(state[WIDTH] * state[HEIGHT])
    return spreads


@compiled
def loose_boxes(live: Array, now: float) -> Array:
    """Which boxes may change size fast."""
    loose = np.empty(len(live), np.bool_)
    for row, each in enumerate(live):
        loose[row] = each.at_border or now - each.reshaped < _YOUTH
    return loose


@compiled
def motion_noise(live: Array, loose: Array, agility: float, dt: float) -> Array:
    """The deviation of each state value over one step."""
    noise = np.empty((len(live), STATE_SIZE), np.float32)
    for row, each in enumerate(live):
        scale = math.sqrt(each.state[WIDTH] * each.state[HEIGHT] * dt)
        growth = _LOOSE_DRIFT if loose[row] else _SIZE_DRIFT
        for axis in range(2):
            noise[row, axis] = (_POSITION_DRIFT + 0.5 * (growth - _SIZE_DRIFT)) * scale
            noise[row, WIDTH + axis], noise[row, VX + axis] = growth * scale, agility * scale
    return noise


@compiled
def outlines(
    live: Array, means: Array, loose: Array, association: Array, flow: Array
) -> tuple[Array, Array]:
    """Each object's measured edges, remembered sides and flow, and one over their deviations."""
    values = np.empty((len(live), 8), np.float32)
    precisions = np.empty((len(live), 8), np.float32)
    for row, pair in enumerate(association):
        trust = _SHARED_EDGE if pair.shares else 1.0 * pair.alone
        for edge in range(4):
            side = means[row, WIDTH + edge % 2]
            miss = pair.box[edge] - means[row, edge % 2] - (edge // 2 - 0.5) * side
            surprise = 0.0 if loose[row] and pair.alone else miss / (_EDGE_SURPRISE * side)
            values[row, edge] = pair.box[edge]
            precisions[row, edge] = trust / ((_EDGE_ERROR * side + 0.3) * (1 + surprise**2))
        for axis in range(2):
            values[row, 4 + axis] = side = live[row].sides[axis]
            precisions[row, 4 + axis] = (not loose[row]) / (_SIZE_ERROR * side)
            values[row, 6 + axis], precisions[row, 6 + axis] = flow[row, axis], flow[row, 2]
    return values, precisions


@compiled
def swerves(
    live: Array, means: Array, covariances: Array, association: Array, flow: Array, dt: float
) -> tuple[Array, Array]:
    """The objects that have turned more sharply than their particles can follow, and new states.

    That shows as a lone candidate of the right size, well outside the cloud. A track without an
    id also starts again when the flow contradicts its velocity, which may be only a guess.
    """
    rows, states = np.empty(len(means), np.int64), np.empty(means.shape, np.float32)
    count = 0
    for row, pair in enumerate(association):
        assign_values(states[count], means[row])
        slip = math.hypot(flow[row, 0] - means[row, VX], flow[row, 1] - means[row, VY])
        beyond = live[row].id == 0 and slip * flow[row, 2] > _CONTRADICTED
        for axis in range(2):
            low, high, side = pair.box[axis], pair.box[axis + 2], means[row, WIDTH + axis]
            offset = 0.5 * (low + high) - means[row, axis]
            reach = _SWERVE_SIDES * side + _SWERVE_SIGMAS * math.sqrt(covariances[row, axis, axis])
            beyond |= abs(offset) > reach + 0.5 * abs(high - low - side)
            states[count, axis] += offset
            states[count, VX + axis] += _SWERVE_GAIN * offset / dt
            if flow[row, 2]:
                states[count, VX + axis] = flow[row, axis]
        rows[count] = row
        count += beyond and pair.alone
    return rows[:count], states[:count]
