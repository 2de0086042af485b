"""The kernels against the model that was fitted, whose output `make fit` has stored."""

from pathlib import Path

import numpy as np

from fitting.reference import GRID, reference_planes
from tracker_node.foreground.network import Network
from tracker_node.foreground.weights import load_weights
from tracker_node.kernels.arithmetic.tiles import TILE
from tracker_node.wavelets.transform import reduced


def test_the_kernels_give_the_fitted_models_output(backend):
    due = np.ones(reduced(GRID, TILE), np.uint8)
    network, planes = Network(backend, GRID, load_weights(), due), reference_planes()
    cells, levels, motion = network.inputs
    cells[:, 1:-1, 1:-1] = planes.pop("level1")
    for stack, values in zip((*levels, motion), planes.values(), strict=True):
        stack[1:-1, 1:-1] = values.transpose(1, 2, 0)
    network.run()
    wanted = np.load(Path(__file__).with_name("fitted_output.npy")).transpose(1, 2, 0)
    # The shipped weights are rounded to 16 bits.
    assert np.abs(network.output[1:-1, 1:-1] - wanted).max() < 0.01 * np.abs(wanted).max()
