"""Which cells rest, and how the background is to treat each."""

from typing import Any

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
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import THREADS, block_sum, jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import (
    Bytes2,
    Floats2,
    Floats3,
    InOut,
    Ints2,
    Out,
    Pair,
    Triple,
)
from tracker_node.kernels.types import Array, f32


@kernel("luma")
def watch_rest(
    luma: Floats2,
    mean: Floats2,
    variance: Floats2,
    test: Triple,
    times: Triple,
    memory: InOut[Floats3],
    foreground: InOut[Bytes2],
    unmended: Out[Bytes2],
    still: Out[Bytes2],
) -> None:
    dt, least_rest, least_proof = times
    for y in jobs(len(luma)):
        for x in lanes(luma.shape[1]):
            now, cell = luma[y, x], foreground[y, x]
            resting, seconds = memory[RESTING, y, x], memory[SECONDS, y, x]
            resting, seconds = rest(now, variance[y, x], resting, seconds, test, dt)
            memory[RESTING, y, x], memory[SECONDS, y, x] = resting, seconds
            mark = rest_mark(cell, now, mean[y, x], seconds, least_rest)
            unmended[y, x], still[y, x] = cell, mark
            if mark != 0 and memory[TRUST, y, x] <= least_proof:
                foreground[y, x] = 0


@kernel("changed")
def plan_learning(
    changed: Bytes2,
    absorb_after: Pair,
    held: Ints2,
    dt: float,
    memory: InOut[Floats3],
    treatment: Out[Bytes2],
) -> None:
    limit, lead = absorb_after
    for y in jobs(len(changed)):
        for x in lanes(changed.shape[1]):
            trust = memory[TRUST, y, x]
            code = planned_treatment(changed[y, x], memory[SECONDS, y, x], trust, limit, lead)
            if changed[y, x] == 0:
                memory[TRUST, y, x] = trust + dt
            for box in range(len(held) if changed[y, x] else 0):
                if held[box, 0] <= x < held[box, 2] and held[box, 1] <= y < held[box, 3]:
                    code = held_treatment(code, trust, lead)
            treatment[y, x] = code


def replace_ghosts(device: Device, runs: Array, regions: int, *rest: Any) -> None:
    _replace_ghosts(device, runs, np.empty((regions, 0), np.int32), *rest)


@kernel("regions")
def _replace_ghosts(
    runs: Ints2,
    regions: Ints2,
    foreground: Bytes2,
    still: Bytes2,
    luma: Floats2,
    background: Floats2,
    trust: Floats2,
    margins: tuple[float, float, float, float],
    faint: float,
    treatment: InOut[Bytes2],
) -> None:
    """A block takes a region, and a thread a run. `regions` only gives their number."""
    room = cuda.shared.array(THREADS, np.float32)
    for region in jobs(len(regions)):
        lead = f32(0.0)
        for run in lanes(len(runs)):
            y = runs[run, 0]
            for x in range(runs[run, 1], runs[run, 2] if runs[run, 3] == region else 0):
                lead += ghost_lead(foreground, still, luma, background, trust, margins, faint, y, x)
        if block_sum(lead, room) > f32(0.0):
            for run in lanes(len(runs)):
                y = runs[run, 0]
                for x in range(runs[run, 1], runs[run, 2] if runs[run, 3] == region else 0):
                    replace_around(foreground, still, luma, background, treatment, y, x)
