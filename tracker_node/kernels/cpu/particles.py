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
from tracker_node.kernels.cpu.vectors import use_wide_vectors
from tracker_node.kernels.types import Array, f32


@kernel
def scatter(
    states: Array, log_weights: Array, rows: Array, key: int, means: Array, spreads: Array
) -> None:
    for index in range(len(rows)):
        log_weights[rows[index]] = 0.0
        for value in range(means.shape[1]):
            out, stream = states[value, rows[index]], subkey(subkey(key, rows[index]), value)
            for particle in range(out.size):
                noise = spreads[index, value] * normal(stream, particle)
                out[particle] = means[index, value] + noise


@kernel
def propagate(
    states: Array,
    rows: Array,
    key: int,
    dt: float,
    noise: Array,
) -> None:
    """Constant velocity. `noise` has each value's deviation."""
    use_wide_vectors()
    step = f32(dt)
    for index in range(len(rows)):
        row = rows[index]
        stream = subkey(key, row)
        for axis in range(2):
            position, velocity = states[axis, row], states[VX + axis, row]
            side = states[WIDTH + axis, row]
            kick, push = noise[index, axis], noise[index, VX + axis]
            growth = noise[index, WIDTH + axis]
            kicks, pushes = subkey(stream, axis), subkey(stream, VX + axis)
            growths = subkey(stream, WIDTH + axis)
            for i in range(position.size):
                position[i], velocity[i] = advance(
                    position[i],
                    velocity[i],
                    step,
                    kick * normal(kicks, i),
                    push * normal(pushes, i),
                )
                side[i] = max(side[i] + growth * normal(growths, i), f32(SMALLEST_SIDE))


@kernel
def steer(states: Array, rows: Array, maps: Array) -> None:
    """Move each cloud by an affine map: a matrix, and then the columns `ORIGIN` and `TARGET`."""
    use_wide_vectors()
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


@kernel
def propagate_pose(
    states: Array, key: int, dt: float, motion: Array, frame: tuple[int, int]
) -> None:
    """Move one filter's particles (values, particles) by `move_pose`."""
    for i in range(states.shape[1]):
        move_pose(states, i, subkey(key, i), f32(dt), motion, frame)


def gather_on(states: Array, log_weights: Array, pose: Array) -> None:
    """Put all of one filter's particles (values, particles) on one pose, with equal weights."""
    states[:POSE_SIZE], states[POSE_SIZE:], log_weights[:] = pose[:, None], 0, 0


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
    use_wide_vectors()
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


@kernel
def carry(states: Array, rows: Array, homography: Array) -> None:
    for row in rows:
        for i in range(states.shape[2]):
            carry_particle(states, row, i, homography)
