"""Oriented wavelet features."""

import math

from tracker_node.kernels.arithmetic.sampling import line_at
from tracker_node.kernels.types import Array, f32, formula

CELL = 4  # pixels along the side of a feature cell
WINDOW_CELLS = 40  # along the side of the window in which a target's centre is sought
DIRECTIONS = 6
ORIENTED = 2 * DIRECTIONS  # a rising and a falling edge for each
CHANNELS = ORIENTED + 3  # then luma, Cb and Cr


@formula
def steered(across: float, down: float, cos: float, sin: float) -> float:
    """The HL and LH details turned to one direction, and narrowed to about 30 degrees around it."""
    along = across * cos + down * sin
    alignment = along * along / (across * across + down * down + f32(1e-3))
    alignment *= alignment
    return along * alignment * alignment


@formula
def contrast_scale(energy: Array, y: int, x: int) -> float:
    """What makes features independent of the local contrast, without blowing up flat ground."""
    above, below = max(y - 1, 0), min(y + 1, energy.shape[0] - 1)
    left, right = max(x - 1, 0), min(x + 1, energy.shape[1] - 1)
    sides = energy[above, x] + energy[below, x] + energy[y, left] + energy[y, right]
    corners = (
        energy[above, left] + energy[above, right] + energy[below, left] + energy[below, right]
    )
    around = f32(0.25) * energy[y, x] + f32(0.125) * sides + f32(0.0625) * corners
    return f32(1.0) / f32(math.sqrt(around + f32(0.25)))


@formula
def size_response(responses: Array, wider: float, taller: float, step: float) -> float:
    """The sum of the responses (2, samples) to the scale and the aspect of two ratios of sides."""
    middle, across, down = f32(responses.shape[1] // 2), f32(math.log(wider)), f32(math.log(taller))
    scale = line_at(responses[0], middle + f32(0.5) * (across + down) / step)
    return scale + line_at(responses[1], middle + f32(0.5) * (across - down) / step)
