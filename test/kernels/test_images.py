import cv2
import numpy as np
import pytest
from scipy import ndimage

from tracker_node.foreground.background import BackgroundModel, BackgroundTuning
from tracker_node.foreground.regions import Regions
from tracker_node.wavelets.baselines import FullResolution

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize("shape", [(20, 32), (21, 33)])
def test_luma_and_chroma_match_opencv(backend, shape):
    image = RANDOM.integers(30, 220, (*shape, 3), np.uint8)
    luma, chroma = backend.zeros(shape), backend.zeros((2, *(-(-side // 2) for side in shape)))
    backend.colour.to_luma_and_chroma(image, luma, chroma)
    reference = cv2.cvtColor(image.astype(np.float32), cv2.COLOR_BGR2YCrCb)
    np.testing.assert_allclose(luma, reference[..., 0], atol=1e-3)
    even = np.pad(reference, [(0, shape[0] % 2), (0, shape[1] % 2), (0, 0)], "edge")
    halved = cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA) - 0.5
    np.testing.assert_allclose(chroma, [halved[..., 2], halved[..., 1]], atol=1e-2)


@pytest.mark.parametrize("needed", [1, 4, 9])
def test_count_filter_matches_a_convolution(backend, needed):
    mask = (RANDOM.random((37, 71)) < needed / 10).astype(np.uint8)
    out = np.empty_like(mask)
    backend.masks.count_filter(mask, needed, out)
    counts = ndimage.convolve(mask, np.ones((3, 3)), mode="nearest")
    np.testing.assert_array_equal(out, counts >= needed)


@pytest.mark.parametrize("density", [0.0, 0.02, 0.4, 0.6, 1.0])
def test_regions_match_scipy(backend, density):
    mask = (RANDOM.random((45, 131)) < density).astype(np.uint8)
    regions = Regions(backend, mask.shape)
    regions.label(mask)
    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    expected = [
        [x.start, y.start, x.stop, y.stop, (labels == label).sum()]
        for label, (y, x) in enumerate(ndimage.find_objects(labels), 1)
    ]
    assert regions.measure()[:, :5].tolist() == expected


def test_exposure_gain_ignores_a_large_object(backend):
    background = RANDOM.uniform(40, 200, (90, 120)).astype(np.float32)
    frame = background * np.float32(0.7)
    frame[:, :40] = 20
    transform = FullResolution(backend, frame.shape, None)
    model = BackgroundModel(backend, transform, 0, False, BackgroundTuning(3.3, 8.0, 30.0))
    transform.apply(background)
    model.restart()
    transform.apply(frame)
    model.survey()
    model.match_exposure()
    assert model.gain_step == pytest.approx(0.7, abs=0.005)
