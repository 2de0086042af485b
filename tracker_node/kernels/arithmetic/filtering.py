"""Filter taps and image borders."""

import math

from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.types import Array, Taps, f32, formula, u8

MAD_TO_SIGMA = 1.4826
NOISE_SAMPLES = 2000  # pixels from which a plane's noise is judged


@formula
def reflect(index: int, size: int) -> int:
    """Half-sample symmetric extension, PyWavelets' `symmetric` mode."""
    if 0 <= index < size:
        return index
    if -size <= index < 2 * size:
        return -1 - index if index < 0 else 2 * size - 1 - index
    folded = unravel(max(index, -1 - index), 2 * size)[1]
    return folded if folded < size else 2 * size - 1 - folded


@formula
def mirror(index: int, size: int) -> int:
    """Whole-sample symmetric extension, as far as one length past either end."""
    return max(min(abs(index), 2 * (size - 1) - abs(index)), 0)


@formula
def filter_line(line: Array, start: int, taps: Taps | Array) -> float:
    total = f32(0.0)
    for tap in range(len(taps)):
        total += taps[tap] * line[start + tap]
    return total


@formula
def median_of_three(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))


@formula
def median_of_nine(above: Array, level: Array, below: Array, start: int) -> float:
    """The median of a 3 x 3 window, from the sorted columns and without a branch."""
    a, b, c = above[start], level[start], below[start]
    d, e, f = above[start + 1], level[start + 1], below[start + 1]
    g, h, i = above[start + 2], level[start + 2], below[start + 2]
    lows = max(min(a, b, c), min(d, e, f), min(g, h, i))
    highs = min(max(a, b, c), max(d, e, f), max(g, h, i))
    first, second = median_of_three(a, b, c), median_of_three(d, e, f)
    return median_of_three(lows, median_of_three(first, second, median_of_three(g, h, i)), highs)


@formula
def oriented_magnitudes(aa: float, ab: float, ba: float, bb: float) -> tuple[float, float]:
    """The two complex coefficients that four trees' real ones make, as magnitudes."""
    first = math.sqrt((aa - bb) * (aa - bb) + (ab + ba) * (ab + ba))
    second = math.sqrt((aa + bb) * (aa + bb) + (ab - ba) * (ab - ba))
    return f32(0.5) * first, f32(0.5) * second


@formula
def any_set(cells: Array) -> bool:
    found = u8(0)
    for i in range(cells.size):
        found |= cells[i]
    return found != 0
