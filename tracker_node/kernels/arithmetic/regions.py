"""What one foreground cell says of its region: whether it is new, or a ghost."""

import math

from tracker_node.kernels.arithmetic.background import REPLACE
from tracker_node.kernels.arithmetic.indices import quotient, steps_in
from tracker_node.kernels.types import Array, Edges, f32, formula, i32

NOVELTY_SAMPLES = 7  # along each side of a box
_SURVEY_SAMPLES = 13
_RING_SIZES, _RING_CELLS = 0.5, 4  # together, the width of a box's surroundings
_OUTLINE_REACH = 2
_GHOSTLY_SIDES = 3


@formula
def sampled_span(low: float, high: float, size: int, samples: int) -> tuple[int, int, int]:
    """The range of cells under a box's side, with a step that leaves at most `samples` of them."""
    return max(i32(low), 0), min(i32(high), size), quotient(i32(high - low), samples) + 1


@formula
def colour_of(stack: Array, coloured: bool, y: int, x: int) -> tuple[float, float, float]:
    """A stack starts with luma and, if it is `coloured`, ends with Cb and Cr."""
    if coloured:
        return stack[0, y, x], stack[len(stack) - 2, y, x], stack[len(stack) - 1, y, x]
    return stack[0, y, x], f32(0.0), f32(0.0)


@formula
def squared_distance(
    first: tuple[float, float, float], second: tuple[float, float, float], gain: float
) -> float:
    a, b, c = first[0] - gain * second[0], first[1] - gain * second[1], first[2] - gain * second[2]
    return a * a + b * b + c * c


@formula
def novelty_at(
    foreground: Array,
    bands: Array,
    mean: Array,
    coloured: bool,
    test: tuple[float, float, float],
    reach: int,
    box: tuple[float, float, float, float],
    y: int,
    x: int,
) -> float:
    """From 0 to 1: how far a cell's colour is from all of the background within `reach`.

    `test` is the gain, and the distances up to which a colour is the same and from which it is new.
    """
    gain, alike, unlike = f32(test[0]), f32(test[1]), f32(test[2])
    height, width = foreground.shape
    colour, around = colour_of(bands, coloured, y, x), 0
    # A ghost is ground that has been uncovered, so it looks like the frame around its box.
    for side in range(4):
        out_y, out_x = y, x
        if side < 2:
            out_y = i32(box[3]) + 1 if side else i32(box[1]) - _OUTLINE_REACH
        else:
            out_x = i32(box[2]) + 1 if side == 3 else i32(box[0]) - _OUTLINE_REACH
        out_y, out_x = min(max(out_y, 0), height - 1), min(max(out_x, 0), width - 1)
        if not foreground[out_y, out_x]:
            outside = colour_of(bands, coloured, out_y, out_x)
            around += i32(squared_distance(colour, outside, f32(1.0)) < alike * alike)
    if around >= _GHOSTLY_SIDES:
        return f32(0.0)
    nearest = unlike * unlike
    for near_y in range(max(y - reach, 0), min(y + reach + 1, height)):
        for near_x in range(max(x - reach, 0), min(x + reach + 1, width)):
            ground = colour_of(mean, coloured, near_y, near_x)
            nearest = min(nearest, squared_distance(colour, ground, gain))
    return max(f32(math.sqrt(nearest)) - alike, f32(0.0)) / (unlike - alike)


@formula
def unrest_of(variance: float) -> float:
    return f32(math.log(f32(1.0) + f32(0.5) * f32(math.sqrt(variance))))


@formula
def mean_unrest(variance: Array) -> float:
    """Over a sample of the whole view."""
    (height, width), total = variance.shape, f32(0.0)
    for row in range(_SURVEY_SAMPLES):
        for column in range(_SURVEY_SAMPLES):
            y = (2 * row + 1) * height // (2 * _SURVEY_SAMPLES)
            total += unrest_of(variance[y, (2 * column + 1) * width // (2 * _SURVEY_SAMPLES)])
    return total / f32(_SURVEY_SAMPLES**2)


@formula
def _slope_at(luma: Array, y: int, x: int) -> float:
    across = luma[y, min(x + 1, luma.shape[1] - 1)] - luma[y, max(x - 1, 0)]
    down = luma[min(y + 1, luma.shape[0] - 1), x] - luma[max(y - 1, 0), x]
    return f32(0.5) * f32(math.sqrt(across * across + down * down))


@formula
def survey_inside(
    foreground: Array, opaque: Array, luma: Array, box: Edges
) -> tuple[float, float, float]:
    """The share of a box that is foreground, the opaque share of that, and the mean slope."""
    top, bottom, down = sampled_span(box[1], box[3], foreground.shape[0], _SURVEY_SAMPLES)
    left, right, across = sampled_span(box[0], box[2], foreground.shape[1], _SURVEY_SAMPLES)
    cells, filled, covered, slope = 0, 0, 0, f32(0.0)
    for row in range(steps_in(top, bottom, down)):
        for column in range(steps_in(left, right, across)):
            y, x = top + row * down, left + column * across
            cells, filled = cells + 1, filled + i32(foreground[y, x])
            covered += i32(foreground[y, x] & opaque[y, x])
            slope += _slope_at(luma, y, x)
    count = f32(max(cells, 1))
    return f32(filled) / count, f32(covered) / f32(max(filled, 1)), slope / count


@formula
def survey_around(variance: Array, luma: Array, box: Edges) -> tuple[float, float]:
    """In a ring around a box: the mean unrest and the mean slope."""
    size = f32(math.sqrt((box[2] - box[0]) * (box[3] - box[1])))
    ring, (height, width) = f32(i32(f32(_RING_SIZES) * size) + _RING_CELLS), luma.shape
    top, bottom, down = sampled_span(box[1] - ring, box[3] + ring, height, _SURVEY_SAMPLES)
    left, right, across = sampled_span(box[0] - ring, box[2] + ring, width, _SURVEY_SAMPLES)
    cells, unrest, slope = 0, f32(0.0), f32(0.0)
    for row in range(steps_in(top, bottom, down)):
        for column in range(steps_in(left, right, across)):
            y, x = top + row * down, left + column * across
            if not (box[0] <= f32(x) <= box[2] and box[1] <= f32(y) <= box[3]):
                cells += 1
                unrest, slope = unrest + unrest_of(variance[y, x]), slope + _slope_at(luma, y, x)
    count = f32(max(cells, 1))
    return unrest / count, slope / count


@formula
def ghost_lead(
    foreground: Array,
    still: Array,
    luma: Array,
    background: Array,
    trust: Array,
    margins: tuple[float, float, float, float],
    faint: float,
    y: int,
    x: int,
) -> float:
    """By how much a resting cell's outline is sharper in the background than in the frame.

    The lead that it needs is a share of its contrast. `margins` gives that share for a new and for
    a proven background, and the seconds of `trust` that prove one; then the share that each moving
    neighbour adds. Cells with less contrast than `faint` count as ghosts: they are foreground only
    because a coarser band is stale.
    """
    height, width = foreground.shape
    proven = min(trust[y, x] / f32(margins[2]), f32(1.0))
    margin = f32(margins[0]) + proven * f32(margins[1] - margins[0])
    contrast = abs(luma[y, x] - background[y, x])
    lead = max(f32(faint) - contrast, f32(0.0))
    for side in range(4):
        step = _OUTLINE_REACH * (1 - 2 * (side & 1))
        out_y, out_x = y + step * (side >> 1), x + step * (1 - (side >> 1))
        if not (0 <= out_y < height and 0 <= out_x < width) or still[out_y, out_x]:
            continue
        if foreground[out_y, out_x]:
            # A plain object's inside also rests, but it is ringed by moving foreground.
            lead -= f32(margins[3]) * contrast
        else:
            lead += abs(background[y, x] - background[out_y, out_x]) - margin * contrast
            lead -= abs(luma[y, x] - luma[out_y, out_x])
    return lead


@formula
def replace_around(
    foreground: Array,
    still: Array,
    luma: Array,
    background: Array,
    treatment: Array,
    y: int,
    x: int,
) -> None:
    """Have a ghost's cell replaced, with its faint rim, which the mask leaves out."""
    height, width = foreground.shape
    brighter = luma[y, x] > background[y, x]
    for near_y in range(max(y - 1, 0), min(y + 2, height)):
        for near_x in range(max(x - 1, 0), min(x + 2, width)):
            alike = (luma[near_y, near_x] > background[near_y, near_x]) == brighter
            if alike and (still[near_y, near_x] != 0 or foreground[near_y, near_x] == 0):
                treatment[near_y, near_x] = REPLACE
