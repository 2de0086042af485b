"""Where a filter's particles should go before they are weighed.

A measured edge is far sharper than the cloud, so few particles would survive being weighed by it.
The cloud is moved there instead, by the affine map of an ensemble square-root filter (Whitaker and
Hamill 2002). A measurement that is far off counts for less, as under Student's distribution.
"""

import math
from typing import Any

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.particles import ORIGIN, STATE_SIZE, TARGET, VX, WIDTH
from tracker_node.tracking.multi.table import TrackRow

# The least deviation of an edge.
_EDGE_SIDES, _EDGE_CELLS = 0.02, 0.2
_OUTLIER = 3.0  # the deviations at which a measurement counts half
_MOST_INFLATION = 4.0
_MANOEUVRE = 1.5  # the deviations by which both edges must be off for the motion model to give way


@compiled
def propose(tracks: Array, by_motion: Array, by_detector: Array) -> tuple[Array, Array]:
    """Each track's map for `ParticleBank.steer`, and the covariance that its cloud then has."""
    maps = np.zeros((len(tracks), STATE_SIZE, TARGET + 1), np.float32)
    covariances = np.empty((len(tracks), STATE_SIZE, STATE_SIZE), np.float32)
    for row, each in enumerate(tracks):
        affine, covariance = maps[row], covariances[row]
        for value in range(STATE_SIZE):
            affine[value, value] = 1
            affine[value, ORIGIN] = affine[value, TARGET] = each.state[value]
            for other in range(STATE_SIZE):
                covariance[value, other] = each.covariance[value, other]
        for seen in by_detector[row], by_motion[row]:
            for axis in range(2):
                _observe_axis(each, seen, axis, affine, covariance)
    return maps, covariances


@compiled
def _observe_axis(each: TrackRow, seen: Any, axis: int, affine: Array, covariance: Array) -> None:
    side, mean = WIDTH + axis, affine[:, TARGET]
    floor = _EDGE_SIDES * each.state[side] + _EDGE_CELLS
    low, high = seen.deviations[axis] ** 2 + floor**2, seen.deviations[axis + 2] ** 2 + floor**2
    before = seen.edges[axis] - mean[axis] + 0.5 * mean[side]
    after = seen.edges[axis + 2] - mean[axis] - 0.5 * mean[side]
    if seen.exclusive and before * after > 0:
        excess = min(before**2, after**2) / _MANOEUVRE**2 - max(low, high)
        factor = math.sqrt(max(excess / covariance[axis, axis], 1.0))
        _inflate(axis, min(factor, _MOST_INFLATION), affine, covariance)
    flow = 1.0 * seen.velocity[2] ** 2
    _update((VX + axis, side, 0.0), seen.velocity[axis], flow, affine, covariance)
    _update((axis, side, -0.5), seen.edges[axis], low, affine, covariance)
    _update((axis, side, 0.5), seen.edges[axis + 2], high, affine, covariance)


@compiled
def _inflate(axis: int, factor: float, affine: Array, covariance: Array) -> None:
    for value in axis, VX + axis:
        for other in range(STATE_SIZE):
            affine[value, other] *= factor
            covariance[value, other] *= factor
            covariance[other, value] *= factor


@compiled
def _update(
    terms: tuple[int, int, float],
    measured: float,
    variance: float,
    affine: Array,
    covariance: Array,
) -> None:
    """Take in a measurement of one value plus a multiple of another, which are the `terms`."""
    if variance == np.inf:
        return
    first, second, factor = terms
    cross = covariance[first] + factor * covariance[second]
    spread = max(cross[first] + factor * cross[second], 0.0)
    innovation = measured - affine[first, TARGET] - factor * affine[second, TARGET]
    variance *= 1 + innovation**2 / (_OUTLIER**2 * (spread + variance))
    total = spread + variance
    shrink = (affine[first] + factor * affine[second]) / (1 + math.sqrt(variance / total))
    for value in range(STATE_SIZE):
        gain = cross[value] / total
        affine[value, TARGET] += gain * innovation
        for other in range(STATE_SIZE):
            affine[value, other] -= gain * shrink[other]
            covariance[value, other] -= gain * cross[other]
