"""Keeping a background that a moving camera sees only in part, and not quite in register."""

import cv2
import numpy as np

from tracker_node.kernels.arithmetic.canvas import (
    cover_of,
    is_inside,
    is_overlaid,
    is_stirred,
    mended,
    projected,
    tolerant_variance,
)
from tracker_node.kernels.arithmetic.filtering import any_set
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32

_INTERPOLATIONS = cv2.INTER_NEAREST, cv2.INTER_LINEAR, cv2.INTER_CUBIC


def warp(planes: Array, to_source: Array, order: int, repeats_border: bool) -> None:
    """Give each place p, in place, the value from to_source(p). Outside is the border, or 0."""
    border = cv2.BORDER_REPLICATE if repeats_border else cv2.BORDER_CONSTANT
    (height, width), flags = planes.shape[1:], _INTERPOLATIONS[order] | cv2.WARP_INVERSE_MAP
    x, y = np.clip(to_source[:2, 2], (1 - width, 1 - height), (width - 1, height - 1)).astype(int)
    is_shift = (to_source == ((1, 0, x), (0, 1, y), (0, 0, 1))).all()
    for plane in planes:
        if is_shift:
            kept = plane[max(y, 0) : height + min(y, 0), max(x, 0) : width + min(x, 0)]
            margins = max(-y, 0), max(y, 0), max(-x, 0), max(x, 0)
            plane[...] = cv2.copyMakeBorder(kept, *margins, border)
        else:
            plane[...] = cv2.warpPerspective(plane, to_source, (width, height), None, flags, border)


def thumbnail(plane: Array, gain: float, factor: int, out: Array) -> None:
    """Average blocks of `factor` values a side into the 8-bit host image `out`."""
    if factor > 1:
        below, right = (-side % factor for side in plane.shape)
        if below or right:
            plane = cv2.copyMakeBorder(plane, 0, below, 0, right, cv2.BORDER_REPLICATE)
        plane = cv2.resize(plane, out.shape[::-1], interpolation=cv2.INTER_AREA)
    cv2.convertScaleAbs(plane, out, gain)


@kernel
def stirred_share(
    luma: Array,
    mean: Array,
    variance: Array,
    gain: float,
    floor: float,
    points: Array,
    boxes: Array,
) -> float:
    """The share of the `points` outside `boxes` that differ from their background."""
    free = stirred = 0
    for point in range(len(points)):
        x, y, covered = int(points[point, 0]), int(points[point, 1]), False
        for box in range(len(boxes)):
            covered |= boxes[box, 0] < x < boxes[box, 2] and boxes[box, 1] < y < boxes[box, 3]
        if not covered:
            free += 1
            stirred += is_stirred(luma[y, x], mean[y, x], variance[y, x], f32(gain), f32(floor))
    return stirred / max(free, 1)


@kernel
def mark_cover(to_frame: Array, rim: float, overlay: Array, known: Array, cover: Array) -> None:
    """What the frame, less its `rim` and `overlay`, does for each cell. Those shown are `known`."""
    (height, width), homography = cover.shape, to_frame.copy()
    seen, overlaid = np.empty(width, np.bool_), any_set(overlay.reshape(-1))
    for y in range(height):
        for x in range(width):
            across, down, _ = projected(homography, f32(x), f32(y))
            seen[x] = is_inside(across, down, f32(rim), width, height)
        for x in range(width if overlaid else 0):
            across, down, _ = projected(homography, f32(x), f32(y))
            seen[x] = seen[x] and not is_overlaid(overlay, across, down)
        row, out = known[y], cover[y]
        for x in range(width):
            out[x], row[x] = cover_of(seen[x], row[x])


@kernel
def mend_borders(bands: Array, mean: Array, gain: float, cover: Array, shift: int) -> None:
    odd = np.empty(bands.shape[2] + 1, np.uint32)
    for y in range(bands.shape[1]):
        codes, count = cover[y << shift], 0
        for x in range(bands.shape[2] if any_set(codes) else 0):
            odd[count] = x
            count += codes[x << shift] != 0
        for band in range(len(bands)):
            now, centre = bands[band, y], mean[band, y]
            for x in odd[:count]:
                now[x], centre[x] = mended(codes[x << shift], now[x], centre[x], f32(gain))


@kernel
def tolerate_misregistration(mean: Array, variance: Array, error: float) -> None:
    """Raise each variance to what a shift of `error` would cause."""
    height = mean.shape[1]
    for band in range(len(mean)):
        for y in range(height):
            above, below = mean[band, max(y - 1, 0), 1:], mean[band, min(y + 1, height - 1), 1:]
            left, right, spread = mean[band, y], mean[band, y, 2:], variance[band, y, 1:]
            for x in range(right.size):
                across, down = right[x] - left[x], below[x] - above[x]
                spread[x] = tolerant_variance(spread[x], across, down, f32(error))
