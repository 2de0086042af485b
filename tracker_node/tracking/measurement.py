"""How far to trust the motion model and a candidate's edges, for each object."""

import math

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.filters.particle_bank import Estimates
from tracker_node.kernels import Array, tables
from tracker_node.tracking.association import Association

# Deviations, as shares of the object's sides; the drifts are for one second.
_POSITION_DRIFT = 0.052
_SIZE_DRIFT = 0.08
_LOOSE_DRIFT = 0.6
_EDGE_ERROR = 0.049
_SIZE_ERROR = 0.12
_BIRTH_SPEED = 2.0  # sizes a second
_EDGE_SURPRISE = 0.25
_SWERVE_SIDES = 0.15
_SWERVE_SIGMAS = 3.0
_SWERVE_GAIN = 0.5


def birth_spreads(states: Array) -> Array:
    sides = states[:, 2:4]
    size = np.sqrt(sides.prod(axis=1, keepdims=True))
    speed = np.repeat(_BIRTH_SPEED * size, 2, axis=1)
    return np.concatenate([0.05 * sides, 0.1 * sides, speed], axis=1)


def motion_noise(states: Array, loose: Array, agility: float, dt: float) -> Array:
    """The deviation of each state value over one step. A `loose` box may change size fast."""
    sides = states[:, 2:4]
    size = np.sqrt(sides[:, :1] * sides[:, 1:])
    growth = np.where(loose, _LOOSE_DRIFT, _SIZE_DRIFT)[:, None]
    noise = np.empty_like(states)
    noise[:, :2] = (_POSITION_DRIFT + 0.5 * (growth - _SIZE_DRIFT)) * size
    noise[:, 2:4] = growth * size
    noise[:, 4:] = agility * size
    return noise * math.sqrt(dt)


def outlines(
    predicted: Array, sides: Array, loose: Array, association: Association
) -> tuple[Array, Array]:
    """Each object's measured edges and remembered sides, and one over their deviations."""
    errors = _EDGE_ERROR, _SIZE_ERROR, _EDGE_SURPRISE
    precisions = tables.edge_precisions(
        predicted, association.measured, sides, association.alone, loose, errors
    )
    return np.concatenate([association.measured, sides], axis=1), precisions


def swerves(predicted: Estimates, association: Association, dt: float) -> tuple[Array, Array]:
    """Which objects have turned more sharply than their particles can follow, and their new states.

    That shows as a lone candidate of the right size, well outside the cloud.
    """
    means = predicted.means
    offsets = box_math.centres(association.measured) - means[:, :2]
    reach = _SWERVE_SIDES * means[:, 2:4] + _SWERVE_SIGMAS * predicted.deviations[:, :2]
    resized = np.abs(box_math.sides(association.measured) - means[:, 2:4])
    swerved = association.alone & np.any(np.abs(offsets) > reach + 0.5 * resized, axis=1)
    states = means[swerved]
    states[:, :2] += offsets[swerved]
    states[:, 4:] += _SWERVE_GAIN * offsets[swerved] / dt
    return swerved, states
