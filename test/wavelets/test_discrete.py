import numpy as np
import pytest
import pywt

from tracker_node.wavelets.discrete import DiscreteTransform
from tracker_node.wavelets.filter_banks import FilterBank, named_wavelet


@pytest.mark.parametrize("shape", [(48, 64), (47, 61), (17, 19)])
@pytest.mark.parametrize("name", ["zbo6.6", "haar", "db2", "bior2.2", "sym5"])
def test_both_levels_match_pywavelets(backend, name, shape):
    plane = np.random.default_rng(0).uniform(0, 255, shape).astype(np.float32)
    bank = FilterBank.named(name)
    transform = DiscreteTransform(backend, shape, bank)
    transform.apply(plane)
    approximation, skip = plane.astype(float), bank.delay // 2
    for stack in transform.stacks:
        low, details = pywt.dwt2(approximation, named_wavelet(name), mode="symmetric")
        rows, columns = (-(-side // 2) for side in approximation.shape)
        reference = np.array([low, *details])[:, skip : skip + rows, skip : skip + columns]
        np.testing.assert_allclose(stack, reference, atol=2e-2)
        approximation = reference[0]


def test_zbo_has_the_corrected_taps_and_reconstructs():
    wavelet = named_wavelet("zbo6.6")
    assert wavelet.dec_lo[:3] == pytest.approx([0.0442, 0.221, 0.442], abs=1e-3)
    plane = np.random.default_rng(0).random((32, 40))
    np.testing.assert_allclose(pywt.idwt2(pywt.dwt2(plane, wavelet), wavelet), plane, atol=1e-9)


@pytest.mark.parametrize("name", ["zbo6.6", "db4", "coif2"])
def test_an_object_keeps_its_place_and_contrast(backend, name):
    plane = np.zeros((64, 64), np.float32)
    plane[20:44, 20:44] = 100
    transform = DiscreteTransform(backend, plane.shape, FilterBank.named(name).in_grey_levels())
    transform.apply(plane)
    low = transform.stacks[0][0]
    assert low[16, 16] == pytest.approx(100, abs=0.5)
    assert np.average(np.arange(32) + 0.5, weights=low.sum(axis=0)) == pytest.approx(16, abs=0.51)
