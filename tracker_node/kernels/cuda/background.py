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
    retone_cell,
    squared_limit,
)
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import (
    THREADS,
    block_sum,
    clear,
    is_first,
    jobs,
    lanes,
)
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import (
    Bytes2,
    Floats1,
    Floats2,
    Floats3,
    InOut,
    Ints1,
    Out,
    Triple,
    kernel,
)
from tracker_node.kernels.types import Array, f32

_PARTS = 16  # blocks that share one band's sums
_VOTES = 2 * GAIN_BINS


def vote_on_gain(device: Device, luma: Array, mean: Array, step: int) -> Array:
    votes = np.empty(_VOTES, np.int32)
    _vote_on_gain(device, luma, mean, step, votes)
    return votes.reshape(2, GAIN_BINS)


@kernel()
def _vote_on_gain(luma: Floats2, mean: Floats2, step: int, votes: Out[Ints1]) -> None:
    counts = cuda.shared.array(_VOTES, np.int32)
    clear(counts)
    first = step >> 1
    for y in range(first, luma.shape[0], step):
        for column in lanes((luma.shape[1] - first + step - 1) // step):
            index, ratio = gain_vote(luma[y, first + column * step], mean[y, first + column * step])
            if index >= 0:
                cuda.atomic.add(counts, index, 1)
                cuda.atomic.add(counts, GAIN_BINS + index, ratio)
    cuda.syncthreads()
    for i in lanes(_VOTES):
        votes[i] = counts[i]


@kernel()
def sample_cells(luma: Floats2, mean: Floats2, step: int, samples: Out[Floats3]) -> None:
    for y in range(samples.shape[1]):
        for x in lanes(samples.shape[2]):
            samples[0, y, x], samples[1, y, x] = luma[y * step, x * step], mean[y * step, x * step]


@kernel("mean", axes=2)
def retone(curve: Floats1, mean: InOut[Floats3], variance: InOut[Floats3]) -> None:
    for y in jobs(mean.shape[1]):
        for x in lanes(mean.shape[2]):
            retone_cell(curve, y, x, mean, variance)


def excess_energy(
    device: Device, bands: Array, mean: Array, variance: Array, test: Triple, row_step: int
) -> Array:
    energies = np.empty(len(bands), np.float32)
    _excess_energy(device, bands, mean, variance, test, row_step, energies)
    return energies


@kernel("bands")
def _excess_energy(
    bands: Floats3,
    mean: Floats3,
    variance: Floats3,
    test: Triple,
    row_step: int,
    energies: Out[Floats1],
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    gain, sigmas, floor = test
    for band in jobs(len(bands)):
        total = f32(0.0)
        for y in range(0, bands.shape[1], row_step):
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


@kernel("treatment")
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
            f32(y % turn[1] == turn[0]),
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


@kernel("parts", axes=2)
def _thresholded_moments(
    bands: Floats3, mean: Floats3, variance: Floats3, test: Triple, parts: Out[Floats3]
) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    gain, sigmas, floor = test
    for job in jobs(len(bands) * parts.shape[1]):
        band, part = job // parts.shape[1], job % parts.shape[1]
        energy = moment = f32(0.0)
        for y in range(part, bands.shape[1], parts.shape[1]):
            for x in lanes(bands.shape[2]):
                limit = squared_limit(variance[band, y, x], sigmas, floor)
                kept = kept_energy(bands[band, y, x] - expected(mean[band, y, x], gain), limit)
                if kept > f32(0.0):
                    energy, moment = energy + kept, moment + kept * f32(math.log(kept))
        energy, moment = block_sum(energy, room), block_sum(moment, room)
        if is_first():
            parts[band, part, 0], parts[band, part, 1] = energy, moment
