"""The kernels against the model that was fitted, whose output `make fit` has stored."""

from pathlib import Path

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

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


@pytest.mark.parametrize("shift", [0, 1])
@pytest.mark.parametrize(("height", "width"), [(1, 1), (7, 9), (8, 26)])
def test_a_square_layer_is_a_plain_convolution_where_due_and_keeps_the_rest(
    backend, height, width, shift
):
    random, inside = np.random.default_rng(0), np.s_[1:-1, 1:-1]
    source, out = np.zeros((2, height + 2, width + 2, 32), np.float32)
    source[inside], out[inside] = random.normal(size=(2, height, width, 32))
    weights = random.normal(size=(2, 9 * 32 + 1, 16)).astype(np.float32)
    due = (random.random((height, width)) < 0.7).astype(np.uint8)
    windows = sliding_window_view(source, (3, 3, 32)).reshape(height, width, -1)
    sums = windows @ np.hstack(weights[:, :-1]) + weights[:, -1].ravel()
    rows, columns = np.indices((height, width)) >> shift
    wanted = out.copy()
    wanted[inside] = np.where(due[rows, columns, None], np.maximum(sums, 0), out[inside])

    steps, nothing = ((width + 2) * 32, 32), np.zeros(0, np.float32)
    taps = np.tensordot((*steps, 1), np.indices((3, 3, 32)), 1).astype(np.int32)
    backend.network.convolve(source.ravel(), steps, taps, weights, 0.0, nothing, due, shift, out)
    np.testing.assert_allclose(out, wanted, atol=1e-3)
