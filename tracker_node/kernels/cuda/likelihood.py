"""Weighing the particles of all objects in one launch, a block to an object."""

import numpy as np

from tracker_node.kernels.arithmetic.colour import COLOUR_BINS
from tracker_node.kernels.arithmetic.indices import steps_in, unravel
from tracker_node.kernels.arithmetic.likelihood import (
    FULL,
    PATCH,
    STRIPES,
    box_sum,
    counted_span,
    coverage,
    edges_of,
    estimated_box,
    is_within,
    patch_area,
    patch_place,
    put_edges,
    reaches,
    stripe_at,
    window_around,
)
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH, X, Y
from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import THREADS, block_sum, clear, is_first, jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import (
    Bytes2,
    Floats1,
    Floats2,
    Floats3,
    InOut,
    Ints1,
    Out,
    Triple,
)
from tracker_node.kernels.types import Array, f32, i32

_INTEGRAL = (PATCH + 1, PATCH + 1)  # an odd pitch, so that a thread to a row hits no bank twice
_COUNTS = STRIPES * COLOUR_BINS


@kernel("means")
def share_foreground(
    bins: Bytes2,
    means: Floats2,
    covariances: Floats3,
    margin: float,
    histograms: Floats3,
    presence: Floats1,
    odds: Triple,
    boxes: InOut[Floats2],
    windows: InOut[Floats2],
    shares: InOut[Floats3],
) -> None:
    rival_weight, unknown, floor = odds
    for index in jobs(len(means)):
        window = window_around(means, covariances, index, margin)
        if is_first():
            put_edges(boxes, index, estimated_box(means, index))
            put_edges(windows, index, window)
        for sample in lanes(PATCH * PATCH):
            j, i = sample // PATCH, sample % PATCH
            y, row = patch_place(window[1], window[3], j, bins.shape[0])
            column = patch_place(window[0], window[2], i, bins.shape[1])[1]
            colour, own, claims = bins[row, column], floor, unknown
            for other in range(len(means)):
                box = estimated_box(means, other)
                if other == index or reaches(box, window):
                    density = histograms[other, stripe_at(y, box[1], box[3]), colour] + floor
                    if other == index:
                        own = density
                    else:
                        across = coverage(f32(column) + f32(0.5), box[0], box[2])
                        down = coverage(y, box[1], box[3]) * presence[other]
                        claims += rival_weight * down * across * density
            shares[index, j, i] = own / (own + claims)


@kernel("rows")
def weigh_boxes(
    states: Floats3,
    log_weights: InOut[Floats2],
    rows: Ints1,
    layer: Bytes2,
    boxes: Floats2,
    windows: Floats2,
    shares: Floats3,
    penalty: float,
    powers: Floats1,
    support: Out[Floats2],
) -> None:
    """The window's integral image lives in shared memory, where all the particles read it."""
    integral = cuda.shared.array(_INTEGRAL, np.float32)
    room = cuda.shared.array(THREADS, np.float32)
    height, width = layer.shape
    for index in jobs(len(rows)):
        window, box = edges_of(windows, index), edges_of(boxes, index)
        filled = owned = f32(0.0)
        for sample in lanes(PATCH * PATCH):
            j, i = sample // PATCH, sample % PATCH
            y, line = patch_place(window[1], window[3], j, height)
            x, column = patch_place(window[0], window[2], i, width)
            in_frame = is_within(x, f32(0), f32(width)) * is_within(y, f32(0), f32(height))
            present, share = (
                f32(layer[line, column]) * f32(1 / FULL) * in_frame,
                shares[index, j, i],
            )
            integral[j + 1, i + 1] = present * (share + penalty) - penalty
            present *= is_within(x, box[0], box[2]) * is_within(y, box[1], box[3])
            filled, owned = filled + present, owned + present * share
        filled, owned, area = (
            block_sum(filled, room),
            block_sum(owned, room),
            patch_area(box, window),
        )
        if is_first():
            support[index, 0], support[index, 1] = filled / area, owned / area
        _integrate(integral)
        row = rows[index]
        for i in lanes(states.shape[2]):
            pose = (
                states[X, row, i],
                states[Y, row, i],
                states[WIDTH, row, i],
                states[HEIGHT, row, i],
            )
            log_weights[row, i] += powers[index] / area * box_sum(integral, window, pose)
        cuda.syncthreads()


@device_function
def _integrate(integral: Array) -> None:
    for j in lanes(PATCH + 1):
        integral[j, 0] = integral[0, j] = f32(0.0)
        for i in range(PATCH if j else 0):
            integral[j, i + 1] += integral[j, i]
    cuda.syncthreads()
    for i in lanes(PATCH):
        for j in range(PATCH):
            integral[j + 1, i + 1] += integral[j, i + 1]
    cuda.syncthreads()


def count_colours(device: Device, foreground: Array, bins: Array, boxes: Array) -> Array:
    histograms = np.empty((len(boxes), STRIPES, COLOUR_BINS), np.float32)
    _count_colours(device, foreground, bins, boxes, histograms)
    return histograms


@kernel("boxes")
def _count_colours(
    foreground: Bytes2, bins: Bytes2, boxes: Floats2, histograms: Out[Floats3]
) -> None:
    counts = cuda.shared.array(_COUNTS, np.int32)
    totals = cuda.shared.array(STRIPES, np.int32)
    for index in jobs(len(boxes)):
        clear(counts)
        clear(totals)
        left, top, right, bottom = edges_of(boxes, index)
        down, across = (
            counted_span(top, bottom, len(bins)),
            counted_span(left, right, bins.shape[1]),
        )
        columns = steps_in(*across)
        for i in lanes(steps_in(*down) * columns):
            row, column = unravel(i, columns)
            y, x = down[0] + row * down[2], across[0] + column * across[2]
            weight = i32(foreground[y, x])
            if weight > 0:
                stripe = stripe_at(f32(y) + f32(0.5), top, bottom)
                cuda.atomic.add(counts, stripe * COLOUR_BINS + i32(bins[y, x]), weight)
                cuda.atomic.add(totals, stripe, weight)
        cuda.syncthreads()
        for i in lanes(_COUNTS):
            stripe = i // COLOUR_BINS
            histograms[index, stripe, i % COLOUR_BINS] = f32(counts[i]) / f32(
                max(totals[stripe], 1)
            )
