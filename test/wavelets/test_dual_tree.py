import itertools

import numpy as np
import pytest
import pywt

from tracker_node.wavelets.discrete import DiscreteTransform
from tracker_node.wavelets.dual_tree import DIRECTIONS, DualTreeTransform, quarter_shift_banks
from tracker_node.wavelets.filter_banks import FilterBank

SIZE = 128


def applied(backend, plane, kind=DualTreeTransform, wavelet="bior2.2"):
    transform = kind(backend, plane.shape, FilterBank.named(wavelet).in_grey_levels())
    transform.apply(plane.astype(np.float32))
    return transform


def inverse(bank, size):
    """Undoes one filter bank along one axis of a signal that is zero near its ends."""
    analysis = np.zeros((2, size // 2, size))
    for half, taps in enumerate((bank.low, bank.high)):
        for k, j in itertools.product(range(size // 2), range(len(taps))):
            analysis[half, k, (2 * k + bank.delay - j) % size] = taps[j]
    return np.linalg.inv(analysis.reshape(size, size))


def test_each_tree_reconstructs_the_image(backend):
    plane = np.pad(np.random.default_rng(0).uniform(0, 255, (32, 32)), 48)
    transform = applied(backend, plane)
    for tree, (across, down) in enumerate(itertools.product(range(2), repeat=2)):
        low = transform.trees[1][tree, 0]
        for level in 1, 0:
            banks, (_, lh, hl, hh) = transform.banks[level], transform.trees[level][tree]
            size = SIZE >> level
            low = inverse(banks[down], size) @ np.block([[low, hl], [lh, hh]])
            low = low @ inverse(banks[across], size).T
        np.testing.assert_allclose(low, plane, atol=0.01)


def test_the_quarter_shift_filters_are_orthonormal():
    for bank in quarter_shift_banks():
        wavelet = pywt.Wavelet("q", [bank.low, bank.high, bank.low[::-1], bank.high[::-1]])
        signal = np.random.default_rng(0).random(64)
        np.testing.assert_allclose(
            pywt.idwt(*pywt.dwt(signal, wavelet), wavelet), signal, atol=1e-6
        )


@pytest.mark.parametrize("wavelet", ["bior2.2", "db4"])
@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_stripes_light_the_subband_of_their_direction(backend, direction, level, wavelet):
    y, x = np.indices((SIZE, SIZE))
    # The centre of the subband's part of the spectrum.
    across, down = {15: (1, 3), 45: (3, 3), 75: (3, 1)}[abs(direction)]
    plane = 100 * np.cos(np.pi / 4 / 2**level * (np.sign(direction) * across * x + down * y))
    stack = applied(backend, plane, wavelet=wavelet).stacks[level]
    energies = dict(zip(DIRECTIONS, (stack[1:, 6:-6, 6:-6] ** 2).sum(axis=(1, 2)), strict=True))
    assert max(energies, key=energies.get) == direction
    # A real wavelet cannot tell a direction from its mirror image at all.
    assert energies[direction] > (5 if level else 2) * energies[-direction]


@pytest.mark.parametrize("level", [0, 1])
def test_energy_varies_far_less_under_shifts_than_the_dwts(backend, level):
    def variation(kind):
        energies = []
        for shift in range(8):
            plane = np.zeros((SIZE, SIZE))
            plane[30 + shift : 54 + shift, 30 + shift : 54 + shift] = 100
            stack = applied(backend, plane, kind, "db2").stacks[level]
            energies.append((stack[1:] ** 2).sum())
        return np.std(energies) / np.mean(energies)

    assert variation(DualTreeTransform) < variation(DiscreteTransform) / 5
