"""Comparing subbands with their backgrounds, and learning those backgrounds.

`bands`, `mean` and `variance` are (bands, rows, columns) stacks of one level. `shift` is how many
times coarser that level is than the grid of cells, as a power of two.
"""

import math

import numpy as np

from tracker_node.kernels.arithmetic.background import (
    DOUBT,
    HOLD,
    LEARN,
    REPLACE,
    WHITE,
    excess,
    expected,
    learning_rates,
    learnt_variance,
    squared_limit,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32, i32, u8

_GAIN_BINS = 512
_LARGEST_GAIN = 4.0


@kernel
def exposure_gain(luma: Array, mean: Array) -> float:
    """The median ratio of frame to background on a sparse grid, or 0 if all is black or white."""
    counts = np.zeros(_GAIN_BINS, np.int32)
    sums = np.zeros(_GAIN_BINS, np.float32)
    step = max(1, min(luma.shape) // 40)
    for y in range(step // 2, luma.shape[0], step):
        for x in range(step // 2, luma.shape[1], step):
            if 8 < luma[y, x] < WHITE - 10 and 8 < mean[y, x] < WHITE - 10:
                ratio = luma[y, x] / mean[y, x]
                index = min(int(ratio * (_GAIN_BINS / _LARGEST_GAIN)), _GAIN_BINS - 1)
                counts[index] += 1
                sums[index] += ratio
    remaining = counts.sum() // 2
    for index in range(_GAIN_BINS):
        remaining -= counts[index]
        if remaining < 0:
            near = slice(max(index - 2, 0), index + 3)
            return float(sums[near].sum() / counts[near].sum())
    return 0.0


@kernel
def excess_energy(
    bands: Array, mean: Array, variance: Array, test: tuple[float, float, float], row_step: int
) -> Array:
    """Each band's mean difference above its noise. `test` is (gain, sigmas, floor)."""
    gain, sigmas, floor = f32(test[0]), f32(test[1]), f32(test[2])
    energies = np.zeros(len(bands), np.float32)
    for band in range(len(bands)):
        for y in range(0, bands.shape[1], row_step):
            now, centre, spread = bands[band, y], mean[band, y], variance[band, y]
            total = f32(0.0)
            for x in range(now.size):
                limit = squared_limit(spread[x], sigmas, floor)
                total += excess(now[x] - expected(centre[x], gain), limit)
            energies[band] += total * f32(row_step / bands[band].size)
    return energies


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
                differs = difference * difference > squared_limit(spread[x], sigmas, floor)
                changed[x] = u8(differs) * u8(i32(min(abs(difference), f32(WHITE))))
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

    A row with cells to replace does so out of turn.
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
        due, urgent = f32(y % turn[1] == turn[0]), False
        for x in range(cells.size):
            urgent |= cells[x] == REPLACE
        if not due and not urgent:
            continue
        rate, doubt_mean, doubt_variance = (
            due * f32(rates[0]),
            due * f32(rates[1]),
            due * f32(rates[2]),
        )
        for x in range(cells.size):
            mean_rates[x], variance_rates[x] = learning_rates(
                cells[x], rate, doubt_mean, doubt_variance
            )
        for band in range(len(bands)):
            now, centre, spread = bands[band, y], mean[band, y], variance[band, y]
            for x in range(now.size):
                difference = now[x] - expected(centre[x], gain)
                centre[x] += mean_rates[x] * difference / gain
                spread[x] = learnt_variance(spread[x], difference, variance_rates[x], floor)


@kernel
def time_stillness(
    luma: Array, variance: Array, test: tuple[float, float, float], dt: float, stillness: Array
) -> None:
    """Update `stillness` (2, rows, columns): a cell's resting value, and its seconds there.

    The gain in `test` is that since the frame before.
    """
    gain, sigmas, floor, step = f32(test[0]), f32(test[1]), f32(test[2]), f32(dt)
    now, spread = luma.reshape(-1), variance.reshape(-1)
    resting, seconds = stillness[0].reshape(-1), stillness[1].reshape(-1)
    for i in range(now.size):
        before = expected(resting[i], gain)
        difference = now[i] - before
        still = difference * difference < squared_limit(spread[i], sigmas, floor)
        resting[i] = before if still else now[i]
        seconds[i] = seconds[i] + step if still else f32(0.0)


@kernel
def mark_still(
    foreground: Array, luma: Array, mean: Array, seconds: Array, longer_than: float, still: Array
) -> None:
    """Mark resting foreground 1 where it is darker than its background, and 2 where brighter."""
    cells, times, out = foreground.reshape(-1), seconds.reshape(-1), still.reshape(-1)
    now, before, limit = luma.reshape(-1), mean.reshape(-1), f32(longer_than)
    for i in range(out.size):
        out[i] = u8(cells[i] & u8(times[i] > limit)) * u8(u8(1) + u8(now[i] > before[i]))


@kernel
def drop_unproven(foreground: Array, still: Array, trust: Array, proven: float, out: Array) -> None:
    """Copy the foreground without the cells that rest on a background of little `trust`."""
    cells, resting, trusted = foreground.reshape(-1), still.reshape(-1), trust.reshape(-1)
    kept, least = out.reshape(-1), f32(proven)
    for i in range(kept.size):
        kept[i] = cells[i] & u8((resting[i] == 0) | (trusted[i] > least))


@kernel
def plan_learning(
    changed: Array,
    seconds: Array,
    absorb_after: tuple[float, float],
    held: Array,
    dt: float,
    trust: Array,
    treatment: Array,
) -> None:
    """Choose each cell's treatment, and add to `trust`: the seconds that its background has held.

    `held` is (boxes, 4): left, top, right, bottom. A change is absorbed after the first of
    `absorb_after` in seconds at rest, or after the second on top of the cell's trust.
    """
    step, limit, lead = f32(dt), f32(absorb_after[0]), f32(absorb_after[1])
    cells, rests = changed.reshape(-1), seconds.reshape(-1)
    trusted, out = trust.reshape(-1), treatment.reshape(-1)
    for i in range(out.size):
        unexplained = u8(REPLACE) if rests[i] > min(limit, trusted[i] + lead) else u8(DOUBT)
        out[i] = unexplained if cells[i] else u8(LEARN)
        trusted[i] += f32(cells[i] == 0) * step
    for box in held:
        for y in range(box[1], min(box[3], treatment.shape[0])):
            row = treatment[y, box[0] : box[2]]
            for x in range(row.size):
                unproven = row[x] == REPLACE and trust[y, box[0] + x] < lead
                row[x] = row[x] if row[x] == LEARN or unproven else u8(HOLD)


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
                squared = (now[x] - expected(centre[x], gain)) ** 2
                kept[x] = squared * f32(squared > squared_limit(spread[x], sigmas, floor))
                energy += kept[x]
            if energy > 0:
                moments[band, 0] += energy
                for x in range(now.size):
                    if kept[x] > 0:
                        moments[band, 1] += kept[x] * math.log(kept[x])
    return moments
