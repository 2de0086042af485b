"""Keeping a background that a moving camera sees only in part, and not quite in register."""

import numpy as np

from tracker_node.kernels.arithmetic.canvas import (
    cover_of,
    grey_level,
    is_inside,
    is_overlaid,
    is_stirred,
    mended,
    projected,
    tolerant_variance,
)
from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, f32


@by_rows("out")
def thumbnail(first: int, last: int, plane: Array, gain: float, factor: int, out: Array) -> None:
    """Average blocks of `factor` values a side into the 8-bit image `out`."""
    (height, width), scale = plane.shape, f32(gain / factor**2)
    sums = np.empty(out.shape[1] * factor, np.float32)
    for y in range(first, last):
        sums[:], row = 0, out[y]
        for source in range(y * factor, (y + 1) * factor):
            values = plane[min(source, height - 1)]
            for x in range(width):
                sums[x] += values[x]
        sums[width:] = sums[width - 1]
        if factor == 2:
            for x in range(row.size):
                row[x] = grey_level(sums[2 * x] + sums[2 * x + 1], scale)
            continue
        for x in range(row.size if factor > 1 else 0):
            sums[x] = sums[x * factor : (x + 1) * factor].sum()
        for x in range(row.size):
            row[x] = grey_level(sums[x], scale)


@kernel
def stirred_share(
    luma: Array,
    mean: Array,
    variance: Array,
    exposure: Array,
    floor: float,
    points: Array,
    boxes: Array,
    share: Array,
) -> None:
    """The share of the `points` outside `boxes` that differ from their background."""
    free = stirred = 0
    for point in range(len(points)):
        x, y, covered = int(points[point, 0]), int(points[point, 1]), False
        for box in range(len(boxes)):
            covered |= boxes[box, 0] < x < boxes[box, 2] and boxes[box, 1] < y < boxes[box, 3]
        if not covered:
            free += 1
            stirred += is_stirred(luma[y, x], mean[y, x], variance[y, x], exposure[0], f32(floor))
    share[0] = stirred / max(free, 1)


@by_rows("cover")
def mark_cover(
    first: int, last: int, to_frame: Array, rim: float, overlay: Array, known: Array, cover: Array
) -> None:
    """What the frame, less its `rim` and `overlay`, does for each cell. Those shown are `known`."""
    (height, width), homography = cover.shape, to_frame.copy()
    seen, overlaid = np.empty(width, np.bool_), any_set(overlay.reshape(-1))
    for y in range(first, last):
        for x in range(width):
            across, down, _ = projected(homography, f32(x), f32(y))
            seen[x] = is_inside(across, down, f32(rim), width, height)
        for x in range(width if overlaid else 0):
            across, down, _ = projected(homography, f32(x), f32(y))
            seen[x] = seen[x] and not is_overlaid(overlay, across, down)
        row, out = known[y], cover[y]
        for x in range(width):
            out[x], row[x] = cover_of(seen[x], row[x])


@by_rows("bands", 1)
def mend_borders(
    first: int, last: int, bands: Array, mean: Array, gain: float, cover: Array, shift: int
) -> None:
    odd = np.empty(bands.shape[2] + 1, np.uint32)
    for y in range(first, last):
        codes, count = cover[y << shift], 0
        for x in range(bands.shape[2] if any_set(codes) else 0):
            odd[count] = x
            count += codes[x << shift] != 0
        for band in range(len(bands)):
            now, centre = bands[band, y], mean[band, y]
            for x in odd[:count]:
                now[x], centre[x] = mended(codes[x << shift], now[x], centre[x], f32(gain))


@by_rows("mean", 1)
def tolerate_misregistration(
    first: int, last: int, mean: Array, variance: Array, error: float
) -> None:
    """Raise each variance to what a shift of `error` would cause."""
    height = mean.shape[1]
    for band in range(len(mean)):
        for y in range(first, last):
            above, below = mean[band, max(y - 1, 0), 1:], mean[band, min(y + 1, height - 1), 1:]
            left, right, spread = mean[band, y], mean[band, y, 2:], variance[band, y, 1:]
            for x in range(right.size):
                across, down = right[x] - left[x], below[x] - above[x]
                spread[x] = tolerant_variance(spread[x], across, down, f32(error))
