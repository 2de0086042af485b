"""The steps of the particle filter, each for all filters in one launch, a block to a filter."""

import math
from typing import Any

import numpy as np

from tracker_node.kernels.arithmetic.particles import (
    HEIGHT,
    IMPOSSIBLE,
    ORIGIN,
    POSE_SIZE,
    SMALLEST_SIDE,
    STATE_SIZE,
    TARGET,
    WIDTH,
    cholesky,
    relative_weight,
    usable,
)
from tracker_node.kernels.arithmetic.random import normal, subkey, uniform
from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import (
    THREADS,
    block_max,
    block_scan,
    block_sum,
    is_first,
    jobs,
    lanes,
)
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import Floats1, Floats2, Floats3, InOut, Ints1, Key, Out
from tracker_node.kernels.types import Array, f32, i32

_FACTOR = (POSE_SIZE, POSE_SIZE)


@kernel("rows")
def steer(states: InOut[Floats3], rows: Ints1, maps: Floats3) -> None:
    offsets = cuda.local.array(STATE_SIZE, np.float32)
    for index in jobs(len(rows)):
        row, affine = rows[index], maps[index]
        for i in lanes(states.shape[2]):
            for value in range(STATE_SIZE):
                offsets[value] = states[value, row, i] - affine[value, ORIGIN]
            for value in range(STATE_SIZE):
                total = affine[value, TARGET]
                for other in range(STATE_SIZE):
                    total += affine[value, other] * offsets[other]
                states[value, row, i] = total


def best_pose(device: Device, states: Array, logs: Array) -> Array:
    pose = np.empty(POSE_SIZE, np.float32)
    _best_pose(device, states, logs, pose)
    return pose


@device_function
def _peak(logs: Array, room: Array) -> float:
    peak = f32(IMPOSSIBLE)
    for i in lanes(logs.size):
        peak = max(peak, usable(logs[i]))
    return block_max(peak, room)


@kernel()
def _best_pose(states: Floats2, logs: Floats1, pose: Out[Floats1]) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    peak, first = _peak(logs, room), logs.size - 1
    for i in lanes(logs.size):
        if usable(logs[i]) == peak:
            first = min(first, i)
    first = i32(-block_max(-f32(first), room))
    for value in lanes(POSE_SIZE):
        pose[value] = states[value, first]


@kernel("rows")
def summarise(
    states: Floats3,
    log_weights: Floats2,
    weights: InOut[Floats2],
    rows: Ints1,
    means: Out[Floats2],
    covariances: Out[Floats3],
    effective: Out[Floats1],
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    for index in jobs(len(rows)):
        row = rows[index]
        size = _normalise(log_weights[row], weights[row], room)
        _take_moments(states, row, weights[row], room, means[index], covariances[index])
        if is_first():
            effective[index] = size


@device_function
def _take_moments(
    states: Array, row: int, shares: Array, room: Array, means: Array, covariance: Array
) -> None:
    centre = cuda.shared.array(POSE_SIZE, np.float32)
    for value in range(len(means)):
        mean = f32(0.0)
        for i in lanes(shares.size):
            mean += shares[i] * states[value, row, i]
        mean = block_sum(mean, room)
        if is_first():
            means[value] = centre[value] = mean
        cuda.syncthreads()
        for other in range(value + 1):
            moment = f32(0.0)
            for i in lanes(shares.size):
                offset = states[other, row, i] - centre[other]
                moment += shares[i] * (states[value, row, i] - mean) * offset
            moment = block_sum(moment, room)
            if is_first():
                covariance[value, other] = covariance[other, value] = moment


@device_function
def _normalise(logs: Array, shares: Array, room: Array) -> float:
    """Returns the effective number of particles."""
    peak, total, squares = _peak(logs, room), f32(0.0), f32(0.0)
    for i in lanes(logs.size):
        shares[i] = relative_weight(logs[i], peak)
        total += shares[i]
    total = block_sum(total, room)
    for i in lanes(logs.size):
        shares[i] /= total
        squares += shares[i] * shares[i]
    return f32(1.0) / block_sum(squares, room)


def resample(device: Device, states: Array, *rest: Any) -> None:
    room = device.scratch((len(states) + 1, *states.shape[1:]))
    _resample(device, room, states, *rest)


@kernel("rows")
def _resample(
    drawn: Out[Floats3],
    states: InOut[Floats3],
    log_weights: InOut[Floats2],
    weights: InOut[Floats2],
    rows: Ints1,
    key: Key,
    jitter_key: Key,
    bandwidth: float,
    means: Out[Floats2],
    covariances: Out[Floats3],
    effective: Out[Floats1],
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    for index in jobs(len(rows)):
        row = rows[index]
        size = _normalise(log_weights[row], weights[row], room)
        _take_moments(states, row, weights[row], room, means[index], covariances[index])
        if is_first():
            effective[index] = size
        _redraw(states, row, weights[row], uniform(key, row), room, drawn)
        for i in lanes(states.shape[2]):
            log_weights[row, i] = f32(0.0)
        if bandwidth:
            stream = subkey(jitter_key, row)
            _jitter(states, row, stream, means[index], covariances[index], bandwidth)


@device_function
def _redraw(
    states: Array, row: int, shares: Array, reached: float, room: Array, drawn: Array
) -> None:
    """A scan gives where each parent's children end, and each child looks its parent up there."""
    count, ends = shares.size, drawn[len(states), row]
    for first in range(0, count, THREADS):
        i = first + cuda.threadIdx.x
        end, total = block_scan(shares[i] * f32(count) if i < count else f32(0.0), room)
        if i < count:
            ends[i] = reached + end
        reached += total
    cuda.syncthreads()
    for i in lanes(count):
        parent, last = 0, count - 1
        while parent < last:
            middle = (parent + last) >> 1
            parent, last = (middle + 1, last) if ends[middle] < f32(i + 1) else (parent, middle)
        for value in range(len(states)):
            drawn[value, row, i] = states[value, row, parent]
    cuda.syncthreads()
    for i in lanes(count):
        for value in range(len(states)):
            states[value, row, i] = drawn[value, row, i]


@device_function
def _jitter(
    states: Array, row: int, key: int, means: Array, covariance: Array, bandwidth: float
) -> None:
    factor = cuda.shared.array(_FACTOR, np.float32)
    kept = f32(math.sqrt(f32(1.0) - bandwidth * bandwidth))
    if is_first():
        cholesky(covariance, factor)
    cuda.syncthreads()
    for i in lanes(states.shape[2]):
        for value in range(len(means)):
            moved = means[value] + kept * (states[value, row, i] - means[value])
            for other in range(value + 1):
                moved += factor[value, other] * bandwidth * normal(subkey(key, other), i)
            is_side = WIDTH <= value <= HEIGHT
            states[value, row, i] = max(moved, f32(SMALLEST_SIDE)) if is_side else moved
