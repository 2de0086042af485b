"""The planes on which a test holds the product's kernels to the fitted model."""

from pathlib import Path

import numpy as np

from fitting.examples import INPUTS
from tracker_node.kernels import Array
from tracker_node.wavelets.transform import reduced

GRID = 37, 51  # odd at every level
OUTPUT = Path(__file__).parents[1] / "test" / "foreground" / "fitted_output.npy"


def reference_planes() -> dict[str, Array]:
    """(planes, rows, columns), named as in an example."""
    random = np.random.RandomState(0)  # whose numbers are the same in every release of numpy
    return {
        name: random.uniform(0, 0.6, (count, *reduced(GRID, side))).astype(np.float32)
        for name, (side, count) in INPUTS.items()
    }
