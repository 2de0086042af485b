"""Weighing particles. A box is (left, top, right, bottom) in cells."""

import numpy as np

from tracker_node.kernels.arithmetic.colour import COLOUR_BINS
from tracker_node.kernels.arithmetic.likelihood import (
    PATCH,
    STRIPES,
    box_sum,
    coverage,
    huber,
    stripe_at,
)
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH, X, Y
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


@kernel
def weigh_outline(
    states: Array,
    log_weights: Array,
    rows: Array,
    outlines: Array,
    precisions: Array,
    knee: float,
    power: float,
) -> None:
    """Compare particles with `outlines` (filters, 6): four edges, a width and a height."""
    bend, scale = f32(knee), f32(power)
    for index in range(len(rows)):
        logs = log_weights[rows[index]]
        for axis in range(2):
            centre, side = states[axis, rows[index]], states[WIDTH + axis, rows[index]]
            low, high, length = outlines[index, axis::2]
            low_trust, high_trust, length_trust = precisions[index, axis::2]
            for i in range(logs.size):
                half = f32(0.5) * side[i]
                logs[i] -= scale * (
                    huber((centre[i] - half - low) * low_trust, bend)
                    + huber((centre[i] + half - high) * high_trust, bend)
                    + huber((side[i] - length) * length_trust, bend)
                )


@kernel
def share_foreground(
    foreground: Array,
    bins: Array,
    boxes: Array,
    windows: Array,
    histograms: Array,
    presence: Array,
    odds: tuple[float, float, float],
    shares: Array,
) -> None:
    """Fill `shares` (objects, PATCH, PATCH): each object's claim to the cells in its window.

    A foreground cell is split by colour between the object, the other objects over that cell and
    an unknown one. `odds` is (weight of a rival, density of the unknown, histogram floor).
    """
    rival_weight, unknown, floor = f32(odds[0]), f32(odds[1]), f32(odds[2])
    height, width = foreground.shape
    rivals = np.empty(len(boxes), np.uint32)
    columns = np.empty(PATCH, np.uint32)
    across = np.empty((len(boxes), PATCH), np.float32)
    colours = np.empty(PATCH, np.uint8)
    claims = np.empty(PATCH, np.float32)
    for index in range(len(boxes)):
        left, top, right, bottom = windows[index]
        step_x, step_y = (right - left) / f32(PATCH), (bottom - top) / f32(PATCH)
        for i in range(PATCH):
            columns[i] = min(max(int(left + (f32(i) + f32(0.5)) * step_x), 0), width - 1)
        count = 0
        for other in range(len(boxes)):
            low, high = boxes[other, 0], boxes[other, 2]
            beside = low > right or high < left or boxes[other, 1] > bottom or boxes[other, 3] < top
            if other != index and presence[other] > 0 and not beside:
                for i in range(PATCH):
                    across[count, i] = coverage(f32(columns[i]) + f32(0.5), low, high)
                rivals[count] = other
                count += 1
        for j in range(PATCH):
            y = top + (f32(j) + f32(0.5)) * step_y
            row = min(max(int(y), 0), height - 1)
            for i in range(PATCH):
                colours[i] = bins[row, columns[i]]
                claims[i] = unknown
            for rival in range(count):
                other = rivals[rival]
                down = coverage(y, boxes[other, 1], boxes[other, 3]) * presence[other]
                if down > 0:
                    stripe = stripe_at(y, boxes[other, 1], boxes[other, 3])
                    for i in range(PATCH):
                        density = histograms[other, stripe, colours[i]] + floor
                        claims[i] += rival_weight * down * across[rival, i] * density
            stripe = stripe_at(y, boxes[index, 1], boxes[index, 3])
            for i in range(PATCH):
                own = histograms[index, stripe, colours[i]] + floor
                shares[index, j, i] = own / (own + claims[i])


@kernel
def weigh_foreground(
    states: Array,
    log_weights: Array,
    rows: Array,
    layer: Array,
    boxes: Array,
    windows: Array,
    shares: Array,
    penalty: float,
    power: float,
    support: Array,
) -> None:
    """Reward an object's share of the foreground in a particle's box, and charge for background.

    `support` (objects, 2) gets the fraction of each of `boxes` that is foreground, and that is the
    object's own.
    """
    height, width = layer.shape
    charge = f32(penalty)
    integral = np.zeros((PATCH + 1, PATCH + 1), np.float32)
    columns = np.empty(PATCH, np.uint32)
    in_frame, in_box = np.empty(PATCH, np.float32), np.empty(PATCH, np.float32)
    for index in range(len(rows)):
        left, top, right, bottom = windows[index]
        box_left, box_top, box_right, box_bottom = boxes[index]
        scale_x, scale_y = f32(PATCH) / (right - left), f32(PATCH) / (bottom - top)
        for i in range(PATCH):
            x = left + (f32(i) + f32(0.5)) / scale_x
            columns[i] = min(max(int(x), 0), width - 1)
            in_frame[i] = 0 <= x < width
            in_box[i] = box_left <= x < box_right
        filled = owned = f32(0.0)
        for j in range(PATCH):
            y = top + (f32(j) + f32(0.5)) / scale_y
            row, running = min(max(int(y), 0), height - 1), f32(0.0)
            row_in_frame, row_in_box = f32(0 <= y < height), f32(box_top <= y < box_bottom)
            for i in range(PATCH):
                present = f32(layer[row, columns[i]]) * in_frame[i] * row_in_frame
                running += present * (shares[index, j, i] + charge) - charge
                integral[j + 1, i + 1] = integral[j, i + 1] + running
                filled += present * in_box[i] * row_in_box
                owned += present * in_box[i] * row_in_box * shares[index, j, i]
        area = (box_right - box_left) * scale_x * (box_bottom - box_top) * scale_y
        area = max(area, f32(1.0))
        support[index, 0], support[index, 1] = filled / area, owned / area
        row, scale = rows[index], f32(power) / area
        for i in range(states.shape[2]):
            x, y = (states[X, row, i] - left) * scale_x, (states[Y, row, i] - top) * scale_y
            half_x = f32(0.5) * states[WIDTH, row, i] * scale_x
            half_y = f32(0.5) * states[HEIGHT, row, i] * scale_y
            inside = box_sum(integral, x - half_x, y - half_y, x + half_x, y + half_y)
            log_weights[row, i] += scale * inside


@kernel
def count_colours(foreground: Array, bins: Array, boxes: Array) -> Array:
    """Normalised histograms (boxes, STRIPES, COLOUR_BINS) of the foreground in each box."""
    histograms = np.zeros((len(boxes), STRIPES, COLOUR_BINS), np.float32)
    height, width = foreground.shape
    for index in range(len(boxes)):
        left, top, right, bottom = boxes[index]
        step_x, step_y = int(right - left) // PATCH + 1, int(bottom - top) // PATCH + 1
        totals = np.zeros(STRIPES, np.float32)
        for y in range(max(int(top), 0), min(int(bottom + 0.5), height), step_y):
            stripe = stripe_at(f32(y + 0.5), top, bottom)
            for x in range(max(int(left), 0), min(int(right + 0.5), width), step_x):
                histograms[index, stripe, bins[y, x]] += foreground[y, x]
                totals[stripe] += foreground[y, x]
        for stripe in range(STRIPES):
            scale = f32(1.0) / max(totals[stripe], f32(1.0))
            for colour in range(COLOUR_BINS):
                histograms[index, stripe, colour] *= scale
    return histograms
