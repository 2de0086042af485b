"""Luma, chroma and the colour bins of appearance histograms."""

import math

from tracker_node.kernels.types import f32, formula, i32

LUMA_BINS = 8
CHROMA_BINS = 5
COLOUR_BINS = LUMA_BINS * CHROMA_BINS * CHROMA_BINS


@formula
def luminance(blue: float, green: float, red: float) -> float:
    return f32(0.114) * blue + f32(0.587) * green + f32(0.299) * red


@formula
def chrominance(blue: float, green: float, red: float) -> tuple[float, float]:
    """BT.601 Cb and Cr, centred on zero."""
    luma = luminance(blue, green, red)
    return f32(0.564) * (blue - luma), f32(0.713) * (red - luma)


@formula
def chroma_of_block(blues: float, reds: float) -> tuple[float, float]:
    """Cb and Cr from the sums of blue and of red, each less luma, over four pixels."""
    return f32(0.564 / 4) * blues, f32(0.713 / 4) * reds


@formula
def chroma_bin(chroma: float) -> int:
    # Most surfaces are nearly grey, so the bins crowd around zero.
    cool = i32(chroma > f32(-12.0)) + i32(chroma > f32(-3.5))
    return cool + i32(chroma > f32(3.5)) + i32(chroma > f32(12.0))


@formula
def colour_bin(luma: float, cb: float, cr: float) -> int:
    # The square root spends more bins on dark tones.
    level = i32(math.sqrt(max(luma, f32(0.0))) * f32(LUMA_BINS / 16))
    return (min(level, LUMA_BINS - 1) * CHROMA_BINS + chroma_bin(cb)) * CHROMA_BINS + chroma_bin(cr)
