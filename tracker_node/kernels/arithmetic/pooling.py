"""Brightness, colour and texture of one cell, pooled into one measure of change."""

import math

import numpy as np

from tracker_node.kernels.types import f32, formula, u8

_TINT_WEIGHT = 2.0  # chroma spans half the range of luma


@formula
def light_ratio(luma: float, background: float) -> float:
    """How much of the background's light a cell shows, if it is darker."""
    return min(luma / max(background, f32(1.0)), f32(1.0))


@formula
def could_be_lighting(luma: float, background: float, darkest: float) -> bool:
    return (luma > darkest * background) & (luma * (f32(0.5) + f32(0.5) * darkest) < background)


@formula
def contrast(step: float, tint_squared: float) -> float:
    """The length of a change of colour, in grey levels from 1 to 255."""
    length = math.sqrt(step * step + f32(_TINT_WEIGHT**2) * tint_squared)
    return min(max(length, f32(1.0)), f32(255.0))


@formula
def carried_edge(carried: int, edge: int, contrast: int, scale: int) -> int:
    """The strength of the last edge along a line, while the contrast keeps `scale` / 256 of it."""
    holds = (edge == 0) & (contrast > u8(np.uint16(carried * scale) >> 8))
    return carried if holds else edge
