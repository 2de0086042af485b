"""Which cells rest, and how the background is to treat each."""

import numpy as np

from tracker_node.kernels.arithmetic.regions import ghost_lead, replace_around
from tracker_node.kernels.arithmetic.upkeep import (
    RESTING,
    SECONDS,
    TRUST,
    held_treatment,
    planned_treatment,
    rest,
    rest_mark,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32, u8


@kernel
def watch_rest(
    luma: Array,
    mean: Array,
    variance: Array,
    test: tuple[float, float, float],
    times: tuple[float, float, float],
    memory: Array,
    foreground: Array,
    unmended: Array,
    still: Array,
) -> None:
    """Mark `still` the foreground that rests, and drop that where the background is unproven.

    `memory` has planes of each cell's resting value, its seconds there, and the seconds that its
    background has held. `times` are the frame's, the least rest, and the least proof. The gain in
    `test` is that since the frame before. `unmended` gets the foreground as it was.
    """
    gain, sigmas, floor = f32(test[0]), f32(test[1]), f32(test[2])
    dt, least_rest, least_proof = f32(times[0]), f32(times[1]), f32(times[2])
    for y in range(len(luma)):
        now, spread, resting, seconds = luma[y], variance[y], memory[RESTING, y], memory[SECONDS, y]
        for x in range(now.size):
            resting[x], seconds[x] = rest(
                now[x], spread[x], resting[x], seconds[x], (gain, sigmas, floor), dt
            )
        cells, before, marks = foreground[y], unmended[y], still[y]
        for x in range(now.size):
            before[x], marks[x] = cells[x], 0
        for x in range(now.size):
            if cells[x] and seconds[x] > least_rest:
                marks[x] = rest_mark(cells[x], now[x], mean[y, x], seconds[x], least_rest)
                cells[x] &= u8(memory[TRUST, y, x] > least_proof)


@kernel
def plan_learning(
    changed: Array,
    absorb_after: tuple[float, float],
    held: Array,
    dt: float,
    memory: Array,
    treatment: Array,
) -> None:
    """Choose each cell's treatment, and add to the trust of those that have not changed.

    `held` is (boxes, 4): left, top, right, bottom. A change is absorbed after the first of
    `absorb_after` in seconds at rest, or after the second on top of the cell's trust.
    """
    step, limit, lead = f32(dt), f32(absorb_after[0]), f32(absorb_after[1])
    cells, out = changed.reshape(-1), treatment.reshape(-1)
    rests, trusted = memory[SECONDS].reshape(-1), memory[TRUST].reshape(-1)
    for i in range(out.size):
        out[i] = planned_treatment(cells[i], rests[i], trusted[i], limit, lead)
        trusted[i] += f32(cells[i] == 0) * step
    for box in held:
        for y in range(box[1], min(box[3], len(changed))):
            row, trust = treatment[y, box[0] : box[2]], memory[TRUST, y, box[0] : box[2]]
            for x in range(row.size):
                row[x] = held_treatment(row[x], trust[x], lead)


@kernel
def replace_ghosts(
    runs: Array,
    regions: int,
    foreground: Array,
    still: Array,
    luma: Array,
    background: Array,
    trust: Array,
    margins: tuple[float, float, float, float],
    faint: float,
    treatment: Array,
) -> None:
    """Have the regions replaced whose cells' `ghost_lead`s add up to more than 0."""
    leads = np.zeros(regions, np.float32)
    for run in range(len(runs)):
        y, lead = runs[run, 0], f32(0.0)
        for x in range(runs[run, 1], runs[run, 2]):
            lead += ghost_lead(foreground, still, luma, background, trust, margins, faint, y, x)
        leads[runs[run, 3]] += lead
    for run in range(len(runs)):
        if leads[runs[run, 3]] > 0:
            for x in range(runs[run, 1], runs[run, 2]):
                replace_around(foreground, still, luma, background, treatment, runs[run, 0], x)
