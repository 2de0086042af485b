"""Colour histograms of an object's horizontal stripes."""

import numpy as np

from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.colour import COLOUR_BINS
from tracker_node.kernels.arithmetic.likelihood import STRIPES

HISTOGRAM_SHAPE = (STRIPES, COLOUR_BINS)


def bhattacharyya_distances(first: Array, second: Array) -> Array:
    """Mahmoud 2018, eq. 4.8, between each of `first` and each of `second`: 0 is alike, 1 unlike."""
    size = STRIPES * COLOUR_BINS
    roots = np.sqrt(first).reshape(-1, size), np.sqrt(second).reshape(-1, size)
    # einsum, because BLAS would wake its threads for this small product.
    coefficient = np.einsum("ik,jk->ij", *roots) / STRIPES
    return np.sqrt(np.maximum(1.0 - coefficient, 0.0))
