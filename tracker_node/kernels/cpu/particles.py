"""The steps of the particle filter, each for all filters in one call.

`states` is (values, filters, particles) and `log_weights` is (filters, particles). `rows` lists
the filters to work on; every other array has one entry for each of `rows`.
"""

import math

import numpy as np

from tracker_node.kernels.arithmetic.particles import (
    HEIGHT,
    ORIGIN,
    POSE_SIZE,
    SMALLEST_SIDE,
    STATE_SIZE,
    TARGET,
    VX,
    WIDTH,
    advance,
    carry_particle,
    cholesky,
    move_pose,
    relative_weight,
    usable,
)
from tracker_node.kernels.arithmetic.random import normal, subkey, uniform
from tracker_node.kernels.cpu.jit import inner_kernel, kernel
from tracker_node.kernels.portable import cells, jobs, lanes, portable
from tracker_node.kernels.signatures import Floats1, Floats2, Floats3, InOut, Ints1, Key, Out
from tracker_node.kernels.types import Array, f32


@portable("rows")
def scatter(
    states: InOut[Floats3],
    log_weights: InOut[Floats2],
    rows: Ints1,
    key: Key,
    means: Floats2,
    spreads: Floats2,
) -> None:
    for index in jobs(len(rows)):
        row = rows[index]
        for i in lanes(states.shape[2]):
            log_weights[row, i] = f32(0.0)
            for value in range(means.shape[1]):
                draw = normal(subkey(subkey(key, row), value), i)
                states[value, row, i] = means[index, value] + spreads[index, value] * draw


@portable("rows")
def propagate(states: InOut[Floats3], rows: Ints1, key: Key, dt: float, noise: Floats2) -> None:
    """Constant velocity. `noise` has each value's deviation."""
    for index in jobs(len(rows)):
        row = rows[index]
        stream = subkey(key, row)
        for axis in range(2):
            side, speed = WIDTH + axis, VX + axis
            for i in lanes(states.shape[2]):
                kick = noise[index, axis] * normal(subkey(stream, axis), i)
                push = noise[index, speed] * normal(subkey(stream, speed), i)
                growth = noise[index, side] * normal(subkey(stream, side), i)
                states[axis, row, i], states[speed, row, i] = advance(
                    states[axis, row, i], states[speed, row, i], f32(dt), kick, push
                )
                grown = states[side, row, i] + growth
                states[side, row, i] = max(grown, f32(SMALLEST_SIDE))


@kernel
def steer(states: Array, rows: Array, maps: Array) -> None:
    """Move each cloud by an affine map: a matrix, and then the columns `ORIGIN` and `TARGET`."""
    room = np.empty((STATE_SIZE, states.shape[2]), np.float32)
    for index in range(len(rows)):
        row, affine = rows[index], maps[index]
        for value in range(STATE_SIZE):
            cloud, offsets, origin = states[value, row], room[value], affine[value, ORIGIN]
            for i in range(cloud.size):
                offsets[i] = cloud[i] - origin
        for value in range(STATE_SIZE):
            cloud = states[value, row]
            cloud[:] = affine[value, TARGET]
            for other in range(STATE_SIZE):
                offsets, factor = room[other], affine[value, other]
                for i in range(cloud.size):
                    cloud[i] += factor * offsets[i]


@portable("states", 1, by_cells=True)
def propagate_pose(
    states: InOut[Floats2], key: Key, dt: float, motion: Floats1, frame: tuple[int, int]
) -> None:
    """Move one filter's particles (values, particles) by `move_pose`."""
    for i in cells(states.shape[1]):
        move_pose(states, i, subkey(key, i), f32(dt), motion, frame)


@portable("log_weights", by_cells=True)
def gather_on(states: Out[Floats2], log_weights: Out[Floats1], pose: Floats1) -> None:
    """Put all of one filter's particles (values, particles) on one pose, with equal weights."""
    for i in cells(log_weights.size):
        log_weights[i] = f32(0.0)
        for value in range(len(states)):
            states[value, i] = pose[value] if value < POSE_SIZE else f32(0.0)


def best_pose(states: Array, logs: Array) -> Array:
    """On the host: the pose of the first particle with the highest of `logs`."""
    return states[:POSE_SIZE, logs.argmax()].copy()


@kernel
def summarise(
    states: Array,
    log_weights: Array,
    weights: Array,
    rows: Array,
    means: Array,
    covariances: Array,
    effective: Array,
) -> None:
    """Normalise into `weights`, and take each cloud's mean, covariance and effective size."""
    room = np.empty((means.shape[1], states.shape[2]), np.float32)
    for index in range(len(rows)):
        row = rows[index]
        effective[index] = _normalise(log_weights[row], weights[row])
        _take_moments(states, row, weights[row], room, means[index], covariances[index])


@kernel
def resample(
    states: Array,
    log_weights: Array,
    weights: Array,
    rows: Array,
    key: int,
    jitter_key: int,
    bandwidth: float,
    means: Array,
    covariances: Array,
    effective: Array,
) -> None:
    """Summarise, resample systematically, and jitter the copies if there is a `bandwidth`."""
    room = np.empty((means.shape[1], states.shape[2]), np.float32)
    parents = np.empty(states.shape[2] + 1, np.uint32)
    factor = np.zeros(covariances.shape[1:], np.float32)
    for index in range(len(rows)):
        row = rows[index]
        effective[index] = _normalise(log_weights[row], weights[row])
        _take_moments(states, row, weights[row], room, means[index], covariances[index])
        _redraw(states, row, weights[row], uniform(key, row), parents, room[0])
        log_weights[row] = 0.0
        if bandwidth:
            cholesky(covariances[index], factor)
            _jitter(states, row, subkey(jitter_key, row), means[index], factor, bandwidth, room)


@inner_kernel
def _normalise(logs: Array, shares: Array) -> float:
    """Returns the effective number of particles."""
    peak = usable(logs[0])
    for i in range(logs.size):
        peak = max(peak, usable(logs[i]))
    total = f32(0.0)
    for i in range(logs.size):
        shares[i] = relative_weight(logs[i], peak)
        total += shares[i]
    squares = f32(0.0)
    for i in range(logs.size):
        shares[i] /= total
        squares += shares[i] * shares[i]
    return f32(1.0) / squares


@inner_kernel
def _take_moments(
    states: Array, row: int, shares: Array, centred: Array, means: Array, covariance: Array
) -> None:
    for value in range(len(means)):
        cloud, offsets = states[value, row], centred[value]
        mean = f32(0.0)
        for i in range(cloud.size):
            mean += shares[i] * cloud[i]
        means[value] = mean
        for i in range(cloud.size):
            offsets[i] = cloud[i] - mean
        for other in range(value + 1):
            others, moment = centred[other], f32(0.0)
            for i in range(cloud.size):
                moment += shares[i] * offsets[i] * others[i]
            covariance[value, other] = covariance[other, value] = moment


@inner_kernel
def _redraw(
    states: Array, row: int, shares: Array, reached: float, parents: Array, drawn: Array
) -> None:
    """Mark where each parent's children start, then fill forward: no branch on the weights."""
    count = shares.size
    parents[:] = 0
    for i in range(count):
        parents[min(int(reached), count)] = i
        reached += shares[i] * f32(count)
    for i in range(1, count):
        parents[i] = max(parents[i], parents[i - 1])
    for value in range(len(states)):
        cloud = states[value, row]
        for i in range(count):
            drawn[i] = cloud[parents[i]]
        for i in range(count):
            cloud[i] = drawn[i]


@inner_kernel
def _jitter(
    states: Array, row: int, key: int, means: Array, factor: Array, bandwidth: float, noise: Array
) -> None:
    """Part the copies that resampling made, keeping the cloud's mean and covariance."""
    spread, kept = f32(bandwidth), f32(math.sqrt(1.0 - bandwidth * bandwidth))
    for value in range(len(means)):
        cloud, mean = states[value, row], means[value]
        draws, stream = noise[value], subkey(key, value)
        for i in range(cloud.size):
            draws[i] = spread * normal(stream, i)
            cloud[i] = mean + kept * (cloud[i] - mean)
        for other in range(value + 1):
            draws, scale = noise[other], factor[value, other]
            for i in range(cloud.size):
                cloud[i] += scale * draws[i]
        if value in (WIDTH, HEIGHT):
            for i in range(cloud.size):
                cloud[i] = max(cloud[i], f32(SMALLEST_SIDE))


@portable("rows")
def carry(states: InOut[Floats3], rows: Ints1, homography: Floats2) -> None:
    for index in jobs(len(rows)):
        for i in lanes(states.shape[2]):
            carry_particle(states, rows[index], i, homography)
