"""Oriented wavelet features."""

import math

from tracker_node.kernels.types import f32, formula

CELL = 4  # pixels along the side of a feature cell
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
def contrast_scale(energy: float) -> float:
    """What makes features independent of the local contrast, without blowing up flat ground."""
    return f32(1.0) / math.sqrt(energy + f32(0.25))
