"""Comparing subbands with their backgrounds, and learning those backgrounds.

`bands`, `mean` and `variance` are (bands, rows, columns) stacks of one level. `shift` is how many
times coarser that level is than the grid of cells, as a power of two.
"""

import math

import numpy as np

from tracker_node.kernels.arithmetic.background import (
    GAIN_BINS,
    REPLACE,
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
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def measure_gain(luma: Array, mean: Array, step: int, former: float, exposure: Array) -> None:
    """Give `exposure` the `median_gain` of every `step`th cell."""
    votes = np.zeros(2 * GAIN_BINS, np.int32)
    for y in range(step // 2, luma.shape[0], step):
        for x in range(step // 2, luma.shape[1], step):
            index, ratio = gain_vote(luma[y, x], mean[y, x])
            if index >= 0:
                votes[index] += 1
                votes[GAIN_BINS + index] += ratio
    exposure[0], exposure[1] = median_gain(votes, former)


@kernel
def excess_energy(
    bands: Array,
    mean: Array,
    variance: Array,
    exposure: Array,
    test: tuple[float, float],
    row_step: int,
    energies: Array,
) -> None:
    """The first bands' mean difference above their noise. `test` is (sigmas, floor)."""
    gain, sigmas, floor = exposure[0], f32(test[0]), f32(test[1])
    for band in range(len(energies)):
        energies[band] = 0
        for y in range(0, bands.shape[1], row_step):
            now, centre, spread = bands[band, y], mean[band, y], variance[band, y]
            total = f32(0.0)
            for x in range(now.size):
                limit = squared_limit(spread[x], sigmas, floor)
                total += excess(now[x] - expected(centre[x], gain), limit)
            energies[band] += total * f32(row_step / bands[band].size)


@kernel
def threshold_band(
    band: Array,
    mean: Array,
    variance: Array,
    test: tuple[float, float, float],
    shift: int,
    strength: Array,
) -> None:
    """Give each cell one band's difference from its background, or 0 where noise explains it."""
    gain, sigmas, floor = f32(test[0]), f32(test[1]), f32(test[2])
    changed = np.empty(band.shape[1], np.uint8)
    for y in range(strength.shape[0]):
        if y & shift == 0:
            now, centre, spread = band[y >> shift], mean[y >> shift], variance[y >> shift]
            for x in range(now.size):
                difference = now[x] - expected(centre[x], gain)
                changed[x] = change_strength(difference, squared_limit(spread[x], sigmas, floor))
        out = strength[y]
        if shift:
            for x in range(out.size // 2):
                out[2 * x] = out[2 * x + 1] = changed[x]
            out[-1] = changed[-1]
        else:
            for x in range(out.size):
                out[x] = changed[x]


@kernel
def learn_background(
    bands: Array,
    mean: Array,
    variance: Array,
    treatment: Array,
    shift: int,
    test: tuple[float, float, float],
    rates: tuple[float, float, float],
    turn: tuple[int, int],
) -> None:
    """Blend the frame in. Rows take turns: `turn` is (whose it is, how many there are).

    Cells to replace do not wait.
    """
    gain, floor = f32(test[0]), f32(test[2])
    mean_rates = np.empty(bands.shape[2], np.float32)
    variance_rates = np.empty(bands.shape[2], np.float32)
    codes = np.empty(bands.shape[2], np.uint8)
    for y in range(bands.shape[1]):
        cells = treatment[y << shift]
        if shift:
            below = treatment[min(2 * y + 1, len(treatment) - 1)]
            for x in range(cells.size // 2):
                codes[x] = max(cells[2 * x], cells[2 * x + 1], below[2 * x], below[2 * x + 1])
            codes[-1] = max(cells[-1], below[-1])
            cells = codes
        if y % turn[1] != turn[0]:
            for x in range(cells.size):
                for band in range(len(bands) if cells[x] == REPLACE else 0):
                    at, only_mean = (band, y, x), (f32(1.0), f32(0.0))
                    mean[at] = learnt(bands[at], mean[at], variance[at], only_mean, gain, floor)[0]
            continue
        for x in range(cells.size):
            mean_rates[x], variance_rates[x] = learning_rates(
                cells[x], f32(rates[0]), f32(rates[1]), f32(rates[2])
            )
        for band in range(len(bands)):
            now, centre, spread = bands[band, y], mean[band, y], variance[band, y]
            for x in range(now.size):
                centre[x], spread[x] = learnt(
                    now[x], centre[x], spread[x], (mean_rates[x], variance_rates[x]), gain, floor
                )


@kernel
def thresholded_moments(
    bands: Array, mean: Array, variance: Array, test: tuple[float, float, float]
) -> Array:
    """(bands, 2): the sums of d^2 and d^2 log d^2 over each band's hard-thresholded difference d.

    Mahmoud 2018, eq. 7.1, with each coefficient's own threshold.
    """
    gain, sigmas, floor = f32(test[0]), f32(test[1]), f32(test[2])
    moments = np.zeros((len(bands), 2))
    kept = np.empty(bands.shape[2], np.float32)
    for band in range(len(bands)):
        for y in range(bands.shape[1]):
            now, centre, spread = bands[band, y], mean[band, y], variance[band, y]
            energy = f32(0.0)
            for x in range(now.size):
                limit = squared_limit(spread[x], sigmas, floor)
                kept[x] = kept_energy(now[x] - expected(centre[x], gain), limit)
                energy += kept[x]
            if energy > 0:
                moments[band, 0] += energy
                for x in range(now.size):
                    if kept[x] > 0:
                        moments[band, 1] += kept[x] * math.log(kept[x])
    return moments
