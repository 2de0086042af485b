import numpy as np
from scipy import ndimage

from tracker_node.wavelets.discrete import DiscreteTransform
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.median import MedianTransform

BANK = FilterBank.named("zbo6.6").in_grey_levels()
RANDOM = np.random.default_rng(0)


def stacks(backend, kind, plane):
    transform = kind(backend, plane.shape, BANK)
    transform.apply(plane.astype(np.float32))
    return transform.stacks


def test_with_no_tolerance_it_is_a_median_filter(backend):
    plane = RANDOM.uniform(0, 255, (31, 45)).astype(np.float32)
    out = np.empty_like(plane)
    backend.wavelets.remove_outliers(plane, 0.0, out)
    np.testing.assert_array_equal(out[:, 1:-1], ndimage.median_filter(plane, 3)[:, 1:-1])


def test_it_removes_impulses_that_the_dwt_smears_and_keeps_edges(backend):
    clean = RANDOM.normal(100, 2, (64, 64))
    clean[:, 32:] += 60
    spotted = np.where(RANDOM.random(clean.shape) < 0.03, 255, clean)
    for truth, linear, robust in zip(
        stacks(backend, DiscreteTransform, clean),
        stacks(backend, DiscreteTransform, spotted),
        stacks(backend, MedianTransform, spotted),
        strict=True,
    ):
        assert np.abs(robust - truth).mean() < np.abs(linear - truth).mean() / 5
