"""Giving back to the foreground, by their colours, the objects that have faded from it."""

import numpy as np

from tracker_node.kernels.arithmetic.colour import COLOUR_BINS
from tracker_node.kernels.arithmetic.recognition import (
    FADED,
    colour_ratio,
    distance_beyond,
    has_own_colour,
    ring_span,
    searched_span,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array


@kernel
def restore_faded(
    bins: Array,
    searches: Array,
    colours: Array,
    most: int,
    shadows: Array,
    foreground: Array,
    changed: Array,
) -> None:
    """For the first `most` that have faded. `colours` has each one's histogram."""
    (height, width), faded, count = bins.shape, np.empty(len(searches), np.int64), 0
    for index, search in enumerate(searches):
        faded[count] = index
        count += _cells_found(foreground, search) <= search[FADED]
    for index in faded[: min(count, most)]:
        search = searches[index]
        ratios = _ratios(bins, search, colours[index])
        for y in range(*searched_span(search, 1, height)):
            for x in range(*searched_span(search, 0, width)):
                if not shadows[y, x] and has_own_colour(bins, ratios, search, y, x):
                    foreground[y, x] = changed[y, x] = 1


@kernel
def _cells_found(foreground: Array, search: Array) -> int:
    (left, right), count = searched_span(search, 0, foreground.shape[1]), 0
    for y in range(*searched_span(search, 1, len(foreground))):
        for cell in foreground[y, left : max(left, right)]:
            count += cell != 0
    return count


@kernel
def _ratios(bins: Array, search: Array, own: Array) -> Array:
    ground, ratios, ring = np.zeros(COLOUR_BINS, np.int32), np.empty(COLOUR_BINS, np.float32), 0
    for y in range(*ring_span(search, 1, bins.shape[0])):
        for x in range(*ring_span(search, 0, bins.shape[1])):
            if distance_beyond(search, y, x) > 1:
                ground[bins[y, x]] += 1
                ring += 1
    for colour in range(COLOUR_BINS):
        ratios[colour] = colour_ratio(own[colour], ground[colour], ring)
    return ratios
