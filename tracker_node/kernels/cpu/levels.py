"""The coarser levels of the difference between frame and background."""

import numpy as np

from tracker_node.kernels.arithmetic.levels import changed_sign, learnt_variance
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.scanning import list_set, new_places
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.cpu.vectors import use_wide_vectors
from tracker_node.kernels.types import Array, f32


@by_rows("residual", least_rows=24)
def judge_level(
    first: int,
    last: int,
    finer: Array,
    ground: Array,
    variance: Array,
    test: tuple[float, float, float],
    shift: int,
    residual: Array,
    signs: Array,
) -> None:
    """Average 2 x 2 blocks of `finer` less its `ground`, and note in `signs` which have changed.

    `test` is (the ground's gain, sigmas, floor). This level is 2 ** `shift` times as coarse as
    `signs`. The first level overwrites those, and later ones add to them.
    """
    use_wide_vectors()
    gain, sigmas, floor = f32(test[0]), f32(test[1]), f32(test[2])
    height, width = finer.shape
    columns, found = np.empty(width + 1, np.float32), np.empty(residual.shape[1], np.uint8)
    places = new_places(found.size)
    for y in range(first, last):
        below = min(2 * y + 1, height - 1)
        upper, upper_mean = finer[2 * y], ground[2 * y]
        lower, lower_mean = finer[below], ground[below]
        for x in range(width):
            columns[x] = upper[x] + lower[x] - gain * (upper_mean[x] + lower_mean[x])
        columns[width] = columns[width - 1]
        out, spread = residual[y], variance[y]
        for x in range(out.size):
            out[x] = f32(0.25) * (columns[2 * x] + columns[2 * x + 1])
        for x in range(out.size):
            found[x] = changed_sign(out[x], spread[x], sigmas, floor)
        if not shift:
            for x in range(found.size):
                signs[y, x] = found[x]
        for place in range(list_set(found, places) if shift else 0):
            x = places[place]
            for row in range(y << shift, min((y + 1) << shift, len(signs))):
                for column in range(x << shift, min((x + 1) << shift, signs.shape[1])):
                    signs[row, column] |= found[x]


@kernel
def learn_level(
    residual: Array,
    treatment: Array,
    shift: int,
    rates: tuple[float, float],
    floor: float,
    variance: Array,
) -> None:
    """A coefficient is treated as its middle cell is. It spans 2 ** `shift` cells."""
    use_wide_vectors()
    (height, width), middle = treatment.shape, 1 << (shift - 1)
    codes, own = np.empty(residual.shape[1], np.uint8), (f32(rates[0]), f32(rates[1]))
    for y in range(len(residual)):
        cells, now, spread = (
            treatment[min((y << shift) + middle, height - 1)],
            residual[y],
            variance[y],
        )
        for x in range(codes.size):
            codes[x] = cells[np.uint32(min((x << shift) + middle, width - 1))]
        for x in range(codes.size):
            spread[x] = learnt_variance(now[x], spread[x], codes[x], own, f32(floor))
