"""The homography that most points agree on: RANSAC, and then reweighted least squares.

OpenCV's own takes several times as long, and its result differs between versions.
"""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.random import uniform

_MOST_DRAWS, _LEAST_DRAWS, _MISS = 200, 20, 0.01
_REFITS = 10
_REACH = 1.5  # tolerances within which a point has any weight in a refit


def consensus(points: Array, found: Array, tolerance: float, agreement: float) -> Array | None:
    """It takes `points` to `found`. The search expects at least a share `agreement` to fit."""
    homography = _consensus(np.concatenate([points, found], 1, dtype=float), tolerance, agreement)
    return homography if np.isfinite(homography).all() else None


@compiled
def _consensus(pairs: Array, tolerance: float, agreement: float) -> Array:
    scale = np.abs(pairs).max()  # the equations are sound for coordinates near 1
    pairs, tolerance = pairs / scale, tolerance / scale
    best, most, weights = np.full(8, np.nan), 0.0, np.empty(len(pairs))
    for draw in range(_MOST_DRAWS):
        share = min(max(agreement, most / len(pairs)), 0.9)
        if draw >= _LEAST_DRAWS and draw * math.log(1 - share**4) < math.log(_MISS):
            break
        weights[:] = 0
        for corner in range(4):
            weights[min(int(uniform(draw, corner) * len(pairs)), len(pairs) - 1)] = 1
        # A draw that is the best so far is refitted, for as long as that gains.
        for _ in range(_REFITS):
            guess = _fitted(pairs, weights)
            support = _weigh(guess, pairs, _REACH * tolerance, weights)
            if support <= most:
                break
            best, most = guess, support
    homography = np.ones((3, 3))
    for entry in range(8):
        homography[entry // 3, entry % 3] = best[entry]
    homography[:2, 2] *= scale
    homography[2, :2] /= scale
    return homography


@compiled
def _weigh(h: Array, pairs: Array, reach: float, weights: Array) -> float:
    """Give the points Tukey's weights. Returns their support, which the refits raise."""
    support = 0.0
    for row in range(len(pairs)):
        x, y = pairs[row, 0], pairs[row, 1]
        depth = h[6] * x + h[7] * y + 1
        across = (h[0] * x + h[1] * y + h[2]) / depth - pairs[row, 2]
        down = (h[3] * x + h[4] * y + h[5]) / depth - pairs[row, 3]
        nearness = 1 - (across * across + down * down) / (reach * reach)
        weights[row] = nearness * nearness if nearness > 0 else 0.0
        support += weights[row] * nearness if nearness > 0 else 0.0
    return support


@compiled
def _fitted(pairs: Array, weights: Array) -> Array:
    """The first eight entries, by the normal equations. NaN where the points do not fix them."""
    # All their entries are sums of two of x, y and 1, times one of 1, u, v and u^2 + v^2.
    moments, system = np.zeros((3, 3, 4)), np.zeros((8, 9))
    for row in range(len(pairs)):
        weight = weights[row]
        if weight:
            point, u, v = (pairs[row, 0], pairs[row, 1], 1.0), pairs[row, 2], pairs[row, 3]
            targets = weight, weight * u, weight * v, weight * (u * u + v * v)
            for i in range(3):
                for j in range(i + 1):
                    for k in range(4):
                        moments[i, j, k] += point[i] * point[j] * targets[k]
    for entry in range(9):
        i, j = entry // 3, entry % 3
        sums, last = moments[max(i, j), min(i, j)], -1 if j < 2 else 1
        for axis in range(2):
            system[3 * axis + i, 3 * axis + j] = sums[0]
            system[3 * axis + i, 6 + j] = last * sums[1 + axis]
            if j < 2:
                system[6 + j, 3 * axis + i] = -sums[1 + axis]
        if i < 2:
            system[6 + i, 6 + j] = -last * sums[3]
    for pivot in range(8):
        if not system[pivot, pivot] > 1e-12:
            return np.full(8, np.nan)
        for i in range(8):
            factor = (i != pivot) * system[i, pivot] / system[pivot, pivot]
            for j in range(9):
                system[i, j] -= factor * system[pivot, j]
    return np.array([system[i, 8] / system[i, i] for i in range(8)])
