"""Comparing subbands with their backgrounds, and learning those backgrounds."""

import math

import numpy as np

from tracker_node.kernels.arithmetic.background import (
    GAIN_BINS,
    change_strength,
    excess,
    expected,
    gain_vote,
    kept_energy,
    learning_rates,
    learnt,
    median_gain,
    squared_limit,
)
from tracker_node.kernels.arithmetic.indices import steps_in, unravel
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import THREADS, block_sum, clear, is_first, jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import (
    Bytes2,
    Floats1,
    Floats2,
    Floats3,
    InOut,
    Out,
    Pair,
    Triple,
)
from tracker_node.kernels.types import Array, f32

_PARTS = 16  # blocks that share one band's sums
_VOTES = 2 * GAIN_BINS


@kernel()
def measure_gain(
    luma: Floats2, mean: Floats2, step: int, former: float, exposure: Out[Floats1]
) -> None:
    votes = cuda.shared.array(_VOTES, np.int32)
    clear(votes)
    first = step >> 1
    columns = steps_in(first, luma.shape[1], step)
    for i in lanes(steps_in(first, luma.shape[0], step) * columns):
        row, column = unravel(i, columns)
        at = first + row * step, first + column * step
        index, ratio = gain_vote(luma[at], mean[at])
        if index >= 0:
            cuda.atomic.add(votes, index, 1)
            cuda.atomic.add(votes, GAIN_BINS + index, ratio)
    cuda.syncthreads()
    if is_first():
        exposure[0], exposure[1] = median_gain(votes, former)


@kernel("energies")
def excess_energy(
    bands: Floats3,
    mean: Floats3,
    variance: Floats3,
    exposure: Floats1,
    test: Pair,
    row_step: int,
    energies: Out[Floats1],
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    gain, (sigmas, floor) = exposure[0], test
    for band in jobs(len(energies)):
        total = f32(0.0)
        for row in range(steps_in(0, bands.shape[1], row_step)):
            y = row * row_step
            for x in lanes(bands.shape[2]):
                limit = squared_limit(variance[band, y, x], sigmas, floor)
                total += excess(bands[band, y, x] - expected(mean[band, y, x], gain), limit)
        total = block_sum(total, room)
        if is_first():
            energies[band] = total * f32(row_step) / f32(bands.shape[1] * bands.shape[2])


@kernel("strength")
def threshold_band(
    band: Floats2, mean: Floats2, variance: Floats2, test: Triple, shift: int, strength: Out[Bytes2]
) -> None:
    gain, sigmas, floor = test
    for y in jobs(len(strength)):
        for x in lanes(strength.shape[1]):
            at = y >> shift, x >> shift
            limit = squared_limit(variance[at], sigmas, floor)
            strength[y, x] = change_strength(band[at] - expected(mean[at], gain), limit)


@kernel("bands", 1)
def learn_background(
    bands: Floats3,
    mean: InOut[Floats3],
    variance: InOut[Floats3],
    treatment: Bytes2,
    shift: int,
    test: Triple,
    rates: Triple,
    turn: tuple[int, int],
) -> None:
    height, width = treatment.shape
    for y in jobs(bands.shape[1]):
        due, top, bottom = (
            f32(unravel(y, turn[1])[1] == turn[0]),
            y << shift,
            min((y << shift) + shift, height - 1),
        )
        for x in lanes(bands.shape[2]):
            left, right = x << shift, min((x << shift) + shift, width - 1)
            code = max(treatment[top, left], treatment[top, right])
            code = max(code, treatment[bottom, left], treatment[bottom, right])
            own = learning_rates(code, due * rates[0], due * rates[1], due * rates[2])
            for band in range(len(bands) if own[0] > f32(0.0) else 0):
                at = band, y, x
                mean[at], variance[at] = learnt(
                    bands[at], mean[at], variance[at], own, test[0], test[2]
                )


def thresholded_moments(
    device: Device, bands: Array, mean: Array, variance: Array, test: Triple
) -> Array:
    parts = np.empty((len(bands), min(_PARTS, bands.shape[1]), 2), np.float32)
    _thresholded_moments(device, bands, mean, variance, test, parts)
    return parts.sum(axis=1, dtype=float)


@kernel("parts", 0, 1)
def _thresholded_moments(
    bands: Floats3, mean: Floats3, variance: Floats3, test: Triple, parts: Out[Floats3]
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    gain, sigmas, floor = test
    for job in jobs(len(bands) * parts.shape[1]):
        band, part = unravel(job, parts.shape[1])
        energy = moment = f32(0.0)
        for y in range(part, bands.shape[1], _PARTS):
            for x in lanes(bands.shape[2]):
                limit = squared_limit(variance[band, y, x], sigmas, floor)
                kept = kept_energy(bands[band, y, x] - expected(mean[band, y, x], gain), limit)
                if kept > f32(0.0):
                    energy, moment = energy + kept, moment + kept * f32(math.log(kept))
        energy, moment = block_sum(energy, room), block_sum(moment, room)
        if is_first():
            parts[band, part, 0], parts[band, part, 1] = energy, moment
