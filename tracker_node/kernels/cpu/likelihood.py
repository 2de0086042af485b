"""Weighing particles. A box is (left, top, right, bottom) in cells."""

import numpy as np

from tracker_node.kernels.arithmetic.colour import COLOUR_BINS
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
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def share_foreground(
    bins: Array,
    means: Array,
    covariances: Array,
    margin: float,
    histograms: Array,
    presence: Array,
    odds: tuple[float, float, float],
    boxes: Array,
    windows: Array,
    shares: Array,
) -> None:
    """Lay each estimate's box and window, and fill `shares` with its claim to the cells in that.

    A cell is split by colour between the object, the other objects over that cell and an unknown
    one. `odds` is (weight of a rival, density of the unknown, histogram floor).
    """
    rival_weight, unknown, floor = f32(odds[0]), f32(odds[1]), f32(odds[2])
    height, width = bins.shape
    rivals = np.empty(len(means), np.uint32)
    columns = np.empty(PATCH, np.uint32)
    across = np.empty((len(means), PATCH), np.float32)
    colours = np.empty(PATCH, np.uint8)
    claims = np.empty((PATCH, PATCH), np.float32)
    for index in range(len(means)):
        own_box = estimated_box(means, index)
        window = window_around(means, covariances, index, f32(margin))
        put_edges(boxes, index, own_box)
        put_edges(windows, index, window)
        for i in range(PATCH):
            columns[i] = patch_place(window[0], window[2], i, width)[1]
        count = 0
        for other in range(len(means)):
            box = estimated_box(means, other)
            if other != index and presence[other] > 0 and reaches(box, window):
                for i in range(PATCH):
                    across[count, i] = coverage(f32(columns[i]) + f32(0.5), box[0], box[2])
                rivals[count] = other
                count += 1
        claims.reshape(-1)[:] = unknown
        for j in range(PATCH):
            y, row = patch_place(window[1], window[3], j, height)
            for i in range(PATCH):
                colours[i] = bins[row, columns[i]]
            for rival in range(count):
                other = rivals[rival]
                box = estimated_box(means, other)
                down = coverage(y, box[1], box[3]) * presence[other]
                if down > 0:
                    stripe = stripe_at(y, box[1], box[3])
                    for i in range(PATCH):
                        density = histograms[other, stripe, colours[i]] + floor
                        claims[j, i] += rival_weight * down * across[rival, i] * density
            stripe = stripe_at(y, own_box[1], own_box[3])
            for i in range(PATCH):
                shares[index, j, i] = histograms[index, stripe, colours[i]]
        # Apart from the lookups, and over the whole patch, so that it is vectorised.
        own, others = shares[index].reshape(-1), claims.reshape(-1)
        for i in range(own.size):
            own[i] = (own[i] + floor) / (own[i] + floor + others[i])


@kernel
def weigh_boxes(
    states: Array,
    log_weights: Array,
    rows: Array,
    layer: Array,
    boxes: Array,
    windows: Array,
    shares: Array,
    penalty: float,
    powers: Array,
    support: Array,
) -> None:
    """Weigh particles by their object's share of the `layer`.

    Background costs `penalty`, and each object has a power. `support` (objects, 2) gets the
    fraction of each of `boxes` that is foreground, and that is the object's own.
    """
    height, width = layer.shape
    charge = f32(penalty)
    integral = np.zeros((PATCH + 1, PATCH + 1), np.float32)
    columns = np.empty(PATCH, np.uint32)
    in_frame, in_box = np.empty(PATCH, np.float32), np.empty(PATCH, np.float32)
    values = np.empty(PATCH, np.float32)
    for index in range(len(rows)):
        window, box = edges_of(windows, index), edges_of(boxes, index)
        for i in range(PATCH):
            x, columns[i] = patch_place(window[0], window[2], i, width)
            in_frame[i], in_box[i] = is_within(x, f32(0), f32(width)), is_within(x, box[0], box[2])
        filled = owned = f32(0.0)
        for j in range(PATCH):
            y, row = patch_place(window[1], window[3], j, height)
            row_in_frame, row_in_box = (
                is_within(y, f32(0), f32(height)),
                is_within(y, box[1], box[3]),
            )
            for i in range(PATCH):
                values[i] = layer[row, columns[i]]
            for i in range(PATCH):
                present, share = (
                    values[i] * in_frame[i] * (row_in_frame * f32(1 / FULL)),
                    shares[index, j, i],
                )
                values[i] = present * (share + charge) - charge
                filled += present * in_box[i] * row_in_box
                owned += present * in_box[i] * row_in_box * share
            running = f32(0.0)
            for i in range(PATCH):
                running += values[i]
                integral[j + 1, i + 1] = integral[j, i + 1] + running
        area = patch_area(box, window)
        support[index, 0], support[index, 1] = filled / area, owned / area
        row, scale = rows[index], powers[index] / area
        for i in range(states.shape[2]):
            pose = (
                states[X, row, i],
                states[Y, row, i],
                states[WIDTH, row, i],
                states[HEIGHT, row, i],
            )
            log_weights[row, i] += scale * box_sum(integral, window, pose)


@kernel
def count_colours(foreground: Array, bins: Array, boxes: Array) -> Array:
    """Normalised histograms (boxes, STRIPES, COLOUR_BINS) of the foreground in each box."""
    histograms = np.zeros((len(boxes), STRIPES, COLOUR_BINS), np.float32)
    height, width = foreground.shape
    for index in range(len(boxes)):
        left, top, right, bottom = edges_of(boxes, index)
        for y in range(*counted_span(top, bottom, height)):
            stripe = stripe_at(f32(y) + f32(0.5), top, bottom)
            for x in range(*counted_span(left, right, width)):
                histograms[index, stripe, bins[y, x]] += foreground[y, x]
        for stripe in range(STRIPES):
            counts = histograms[index, stripe]
            counts *= f32(1.0) / max(counts.sum(), f32(1.0))
    return histograms
