"""Foreground pooled from brightness, colour and texture, with shadows told apart."""

import numpy as np

from tracker_node.kernels.arithmetic.background import expected, squared_limit
from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.arithmetic.pooling import (
    carried_edge,
    contrast,
    could_be_lighting,
    light_ratio,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32, i32, u8


@kernel
def pool_bands(
    bands: Array,
    mean: Array,
    variance: Array,
    details: Array,
    test: tuple[float, float, float],
    limits: tuple[float, float, float],
    changed: Array,
    contrasts: Array,
    strength: Array,
) -> None:
    """Mark the cells that `changed`, and give a `strength` to those that light cannot explain.

    A shadow scales brightness, colour and the `details` bands alike. The stack starts with the luma
    approximation and ends with Cb and Cr. `limits` is (chroma floor, detail floor, darkest shadow).
    """
    gain, sigmas, floor = f32(test[0]), f32(test[1]), f32(test[2])
    tint_floor, detail_floor, darkest = f32(limits[0]), f32(limits[1]), f32(limits[2])
    width = changed.shape[1]
    lights, steps = np.empty(width, np.float32), np.empty(width, np.float32)
    scores, proofs = np.empty(width, np.float32), np.empty(width, np.float32)
    for y in range(changed.shape[0]):
        luma, centre, spread = bands[0, y], mean[0, y], variance[0, y]
        for x in range(width):
            background = expected(centre[x], gain)
            steps[x] = luma[x] - background
            scores[x] = steps[x] * steps[x] / squared_limit(spread[x], sigmas, floor)
            lights[x] = gain * light_ratio(luma[x], background)
            proofs[x] = f32(not could_be_lighting(luma[x], background, darkest))
        for band in details:
            detail, centre, spread = bands[band, y], mean[band, y], variance[band, y]
            for x in range(width):
                rest = detail[x] - lights[x] * centre[x]
                proofs[x] += rest * rest / squared_limit(spread[x], sigmas, detail_floor)
        cb, cb_mean, cb_variance = bands[-2, y], mean[-2, y], variance[-2, y]
        cr, cr_mean, cr_variance = bands[-1, y], mean[-1, y], variance[-1, y]
        for x in range(width):
            blue, red = cb[x] - lights[x] * cb_mean[x], cr[x] - lights[x] * cr_mean[x]
            squared = blue * blue + red * red
            tint = squared / squared_limit(cb_variance[x] + cr_variance[x], sigmas, tint_floor)
            scores[x] += tint
            proofs[x] += tint
            steps[x] = contrast(steps[x], squared)
        changed_row, contrast_row, strength_row = changed[y], contrasts[y], strength[y]
        for x in range(width):
            differs = u8(scores[x] > f32(1.0))
            amount = differs * u8(i32(steps[x]))
            changed_row[x], contrast_row[x] = differs, amount
            strength_row[x] = amount * u8(proofs[x] >= f32(1.0))


@kernel
def bridge_edges(contrasts: Array, strength: Array, share: float) -> None:
    """Give their strength to changed cells that lie between two edges of much the same contrast.

    Inside, a faint plain object looks like a shadow. But it has a sharp edge on both sides.
    """
    for y in range(strength.shape[0]):
        row, out = contrasts[y], strength[y]
        edge, weakest = -1, u8(255)
        for x in range(row.size if any_set(out) else 0):
            if out[x]:
                if 0 <= edge < x - 1 and weakest > share * max(out[edge], out[x]):
                    for between in range(edge + 1, x):
                        out[between] = row[between]
                edge, weakest = x, u8(255)
            else:
                weakest = min(weakest, row[x])


@kernel
def bridge_edges_down(contrasts: Array, strength: Array, share: float, reached: Array) -> None:
    """As `bridge_edges`, along the columns. `reached` is scratch space."""
    height, width = strength.shape
    scale, carried = u8(share * 256), np.zeros(width, np.uint8)
    for y in range(height):
        if not any_set(contrasts[y]):
            reached[y] = 0
            continue
        _carry(reached[y - 1] if y else carried, strength[y], contrasts[y], scale, reached[y])
    rising = np.zeros((2, width), np.uint8)
    for y in range(height - 1, -1, -1):
        row, edges, from_above, from_below = contrasts[y], strength[y], reached[y], rising[y & 1]
        if not any_set(from_above):
            from_below[:] = 0
            continue
        _carry(rising[~y & 1], edges, row, scale, from_below)
        for x in range(width):
            edges[x] = row[x] * u8(min(from_below[x], from_above[x]) != 0)


@kernel
def _carry(carried: Array, edges: Array, contrasts: Array, scale: int, out: Array) -> None:
    for x in range(out.size):
        out[x] = carried_edge(carried[x], edges[x], contrasts[x], scale)
