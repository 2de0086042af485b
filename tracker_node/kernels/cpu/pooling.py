"""Foreground pooled from brightness, colour and texture, with shadows told apart."""

import numpy as np

from tracker_node.kernels.arithmetic.pooling import (
    bridge_gap,
    detail_proof,
    judge_change,
    measure_change,
    starts_gap,
)
from tracker_node.kernels.cpu.pixels import bin_row
from tracker_node.kernels.cpu.scanning import list_set, new_places
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.cpu.vectors import use_wide_vectors
from tracker_node.kernels.types import Array, f32, i32, u8


@by_rows("changed")
def pool_bands(
    first: int,
    last: int,
    bands: Array,
    mean: Array,
    variance: Array,
    details: Array,
    coarse_signs: Array,
    test: tuple[float, float, float],
    limits: tuple[float, float, float],
    detail_floor: float,
    hard_shadow: tuple[float, float],
    exposure: float,
    bins: Array,
    changed: Array,
    opaque: Array,
    contrasts: Array,
    strength: Array,
) -> None:
    """Mark the cells that `changed`, and give a `strength` to those that light cannot explain.

    A shadow scales brightness, colour and the `details` bands alike. The stack starts with the luma
    approximation and ends with Cb and Cr. `limits` has the chroma's floor, the light left in a soft
    shadow, and the share of its variance that counts where `coarse_signs` vouch for a change.
    `hard_shadow` has the light left in one, and its tint for each grey level that it takes.
    It also does the work of `bin_colours`, while each row is in the cache.
    """
    use_wide_vectors()
    noise = f32(test[0]), f32(test[1]), f32(test[2])
    bounds = f32(limits[0]), f32(limits[1]), f32(limits[2])
    shadow, detail_floor = (f32(hard_shadow[0]), f32(hard_shadow[1])), f32(detail_floor)
    width = changed.shape[1]
    signs, verdicts = np.empty(width + 1, np.int32), np.empty(width, np.int32)
    places = new_places(width)
    for y in range(first, last):
        luma, centre, spread = bands[0, y], mean[0, y], variance[0, y]
        cb, cb_mean, cb_variance = bands[-2, y], mean[-2, y], variance[-2, y]
        cr, cr_mean, cr_variance = bands[-1, y], mean[-1, y], variance[-1, y]
        bin_row(luma, cb, cr, exposure, verdicts, bins[y])
        blocks = coarse_signs[y >> 1]
        for x in range(0 if y & 1 and y > first else blocks.size):
            signs[2 * x] = signs[2 * x + 1] = blocks[x]
        for x in range(width):
            differs, covers = judge_change(
                (luma[x], cb[x], cr[x]),
                (centre[x], cb_mean[x], cr_mean[x]),
                (spread[x], cb_variance[x] + cr_variance[x]),
                signs[x],
                noise,
                bounds,
                shadow,
            )
            verdicts[x] = i32(differs) + 2 * i32(covers)
        changed_row, opaque_row = changed[y], opaque[y]
        for x in range(width):
            changed_row[x], opaque_row[x] = u8(verdicts[x]) & 1, u8(verdicts[x]) >> 1
        contrast_row, strength_row = contrasts[y], strength[y]
        contrast_row[:], strength_row[:] = 0, 0
        # Few cells differ and fewer are in doubt, so most of the details need not be read at all.
        for place in range(list_set(changed_row, places)):
            x = places[place]
            now, ground = (luma[x], cb[x], cr[x]), (centre[x], cb_mean[x], cr_mean[x])
            tint_variance, index = cb_variance[x] + cr_variance[x], 0
            contrast, light, proof = measure_change(now, ground, tint_variance, noise, bounds)
            while proof < f32(1.0) and index < len(details):
                at, index = (np.uint32(details[index]), y, x), index + 1
                proof += detail_proof(
                    bands[at], mean[at], variance[at], light, noise[1], detail_floor
                )
            contrast_row[x], strength_row[x] = contrast, contrast * u8(proof >= f32(1.0))


@by_rows("strength")
def bridge_edges(
    first: int, last: int, contrasts: Array, strength: Array, down: int, share: float
) -> None:
    """Give their strength to changed cells that lie between two edges of much the same contrast.

    Inside, a faint plain object looks like a shadow. But it has a sharp edge on both sides.
    A thread that sees a gap half filled can only write what the gap's own thread writes.
    """
    across, width = 1 - down, strength.shape[1]
    starts, places = np.zeros(width, np.uint8), new_places(width)
    for y in range(max(first, down), last):
        row, own, before = contrasts[y, across:], strength[y, across:], strength[y - down]
        for x in range(row.size):
            starts[x] = starts_gap(row[x], own[x], before[x])
        for place in range(list_set(starts, places)):
            bridge_gap(contrasts, strength, y, places[place] + across, down, f32(share))
