"""Luma, chroma and the colour bins of appearance histograms."""

import math

from tracker_node.kernels.types import f32, formula, i32

LUMA_BINS = 8
CHROMA_BINS = 5
COLOUR_BINS = LUMA_BINS * CHROMA_BINS * CHROMA_BINS
LUMA_WEIGHTS = 0.114, 0.587, 0.299  # of blue, green and red
CHROMA_WEIGHTS = 0.564, 0.713  # of blue and of red, each less luma


@formula
def luminance(blue: float, green: float, red: float) -> float:
    return f32(LUMA_WEIGHTS[0]) * blue + f32(LUMA_WEIGHTS[1]) * green + f32(LUMA_WEIGHTS[2]) * red


@formula
def chrominance(blue: float, green: float, red: float) -> tuple[float, float]:
    """BT.601 Cb and Cr, centred on zero."""
    luma = luminance(blue, green, red)
    return f32(CHROMA_WEIGHTS[0]) * (blue - luma), f32(CHROMA_WEIGHTS[1]) * (red - luma)


@formula
def chroma_of_block(blues: float, reds: float) -> tuple[float, float]:
    """Cb and Cr from the sums of blue and of red, each less luma, over four pixels."""
    return f32(CHROMA_WEIGHTS[0] / 4) * blues, f32(CHROMA_WEIGHTS[1] / 4) * reds


@formula
def chroma_bin(chroma: float) -> int:
    # Most surfaces are nearly grey, so the bins crowd around zero.
    cool = i32(chroma > f32(-12.0)) + i32(chroma > f32(-3.5))
    return cool + i32(chroma > f32(3.5)) + i32(chroma > f32(12.0))


@formula
def colour_bin(luma: float, cb: float, cr: float) -> int:
    # The square root spends more bins on dark tones.
    level = i32(math.sqrt(min(max(luma, f32(0.0)), f32(255.0))) * f32(LUMA_BINS / 16))
    return i32((level * CHROMA_BINS + chroma_bin(cb)) * CHROMA_BINS + chroma_bin(cr))
