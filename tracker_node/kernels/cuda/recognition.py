"""Giving back to the foreground, by their colours, the objects that have faded from it."""

import numpy as np

from tracker_node.kernels.arithmetic.colour import COLOUR_BINS
from tracker_node.kernels.arithmetic.indices import steps_in, unravel
from tracker_node.kernels.arithmetic.recognition import (
    FADED,
    colour_ratio,
    distance_beyond,
    has_own_colour,
    ring_span,
    searched_span,
)
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import THREADS, block_sum, clear, is_first, jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import Bytes2, Floats2, InOut, Ints1, Out, kernel
from tracker_node.kernels.types import Array, f32, i32


def restore_faded(
    device: Device,
    bins: Array,
    searches: Array,
    colours: Array,
    most: int,
    shadows: Array,
    foreground: Array,
    changed: Array,
) -> None:
    faded = device.scratch((len(searches),), np.int32)
    _find_faded(device, foreground, searches, faded)
    _mark_own_colours(device, bins, searches, colours, faded, most, shadows, foreground, changed)


@kernel("searches")
def _find_faded(foreground: Bytes2, searches: Floats2, faded: Out[Ints1]) -> None:
    room = cuda.shared.array(THREADS, np.int32)
    for index in jobs(len(searches)):
        search, count = searches[index], 0
        top, bottom = searched_span(search, 1, foreground.shape[0])
        left, right = searched_span(search, 0, foreground.shape[1])
        for y in range(top, bottom):
            for column in lanes(right - left):
                count += i32(foreground[y, left + column] != 0)
        count = block_sum(count, room)
        if is_first():
            faded[index] = f32(count) <= search[FADED]


@kernel("searches")
def _mark_own_colours(
    bins: Bytes2,
    searches: Floats2,
    colours: Floats2,
    faded: Ints1,
    most: int,
    shadows: Bytes2,
    foreground: InOut[Bytes2],
    changed: InOut[Bytes2],
) -> None:
    """Two objects may mark the same cell, but they write the same value."""
    room, ground = cuda.shared.array(THREADS, np.int32), cuda.shared.array(COLOUR_BINS, np.int32)
    ratios = cuda.shared.array(COLOUR_BINS, np.float32)
    for index in jobs(len(searches)):
        search, earlier, ring = searches[index], 0, 0
        if faded[index] != 1:
            continue
        for other in lanes(index):
            earlier += faded[other]
        if block_sum(earlier, room) >= most:
            continue
        clear(ground)
        down, across = ring_span(search, 1, bins.shape[0]), ring_span(search, 0, bins.shape[1])
        columns = steps_in(*across)
        for i in lanes(steps_in(*down) * columns):
            row, column = unravel(i, columns)
            y, x = down[0] + row * down[2], across[0] + column * across[2]
            if distance_beyond(search, y, x) > f32(1.0):
                cuda.atomic.add(ground, i32(bins[y, x]), 1)
                ring += 1
        ring = block_sum(ring, room)
        for colour in lanes(COLOUR_BINS):
            ratios[colour] = colour_ratio(colours[index, colour], ground[colour], ring)
        cuda.syncthreads()
        top, bottom = searched_span(search, 1, bins.shape[0])
        left, right = searched_span(search, 0, bins.shape[1])
        for y in range(top, bottom):
            for column in lanes(right - left):
                x = left + column
                if not shadows[y, x] and has_own_colour(bins, ratios, search, y, x):
                    foreground[y, x] = changed[y, x] = 1
