"""Colour histograms of an object's horizontal stripes."""

from tracker_node.kernels.arithmetic.colour import COLOUR_BINS
from tracker_node.kernels.arithmetic.likelihood import STRIPES

HISTOGRAM_SHAPE = (STRIPES, COLOUR_BINS)
